using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace OpenCodeRelay.Registry;

/// <summary><c>{name}.json</c>: written one way, read however it was saved.</summary>
public static class RegistrationFormat
{
    public const int MaxBytes = 16 * 1024;
    public const int MaxDepth = 16;
    public const int MaxNameLength = 512;

    /// <summary>One line of JSON, with no line end.</summary>
    public static string Write(Registration registration)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteString("name", registration.Name);
            WriteIfSet(json, "hostname", registration.Hostname);
            json.WriteNumber("port", registration.Port);
            if (registration.LocalPort is { } localPort)
                json.WriteNumber("localPort", localPort);
            WriteIfSet(json, "cwd", registration.Cwd);
            WriteIfSet(json, "connectedAt", registration.ConnectedAt?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture));
            WriteIfSet(json, "launchId", registration.LaunchId);
            WriteIfSet(json, "fingerprint", registration.Fingerprint);
            WriteIfSet(json, "openCodeVersion", registration.OpenCodeVersion);
            WriteIfSet(json, "launcherVersion", registration.LauncherVersion);
            WriteIfSet(json, "username", registration.Username);
            WriteIfSet(json, "launchAgent", registration.LaunchAgent);
            WriteIfSet(json, "launchModel", registration.LaunchModel);
            WriteIfSet(json, "launchWarning", registration.LaunchWarning);
            if (registration.Folders is { } folders)
            {
                json.WritePropertyName("folders");
                json.WriteRawValue(FolderReportFormat.Write(folders));
            }

            json.WriteEndObject();
        }
        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    /// <param name="problem">Follows the file's name. It never quotes the file, which may be anyone's.</param>
    public static bool TryRead(
        ReadOnlySpan<byte> bytes, [NotNullWhen(true)] out Registration? registration, [NotNullWhen(false)] out string? problem)
    {
        (registration, problem) = (null, null);
        try
        {
            using var document = Parse(bytes);
            registration = Read(new RegistrationFields(document.RootElement));
        }
        catch (FormatException error)
        {
            problem = error.Message;
        }
        return registration is not null;
    }

    private static JsonDocument Parse(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > MaxBytes)
            throw new FormatException($"is larger than {MaxBytes} bytes");
        // Old DOS tools end a file with Ctrl-Z.
        var text = SavedText.Decode(bytes)?.Trim().TrimEnd('\u001a') ?? throw new FormatException("is not UTF-8 or UTF-16 text");
        if (text.Length == 0)
            throw new FormatException("is empty");
        try
        {
            return JsonDocument.Parse(text, new() { MaxDepth = MaxDepth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        }
        catch (JsonException error)
        {
            throw new FormatException(
                $"is not valid JSON of at most {MaxDepth} levels (line {error.LineNumber + 1}, column {error.BytePositionInLine + 1})");
        }
    }

    private static Registration Read(RegistrationFields fields)
    {
        var name = fields.Text("name")?.Trim() is { Length: > 0 } text ? text : throw new FormatException("has no \"name\"");
        if (name.Length > MaxNameLength)
            throw new FormatException($"has a \"name\" longer than {MaxNameLength} characters");
        if (fields.Text("port") is not { } port)
            throw new FormatException("has no \"port\"");

        return new Registration(name, Port(port) ?? throw new FormatException("has a \"port\" that is not a whole number from 1 to 65535"))
        {
            Hostname = fields.Text("hostname"),
            // These two only describe the instance, so a bad value is dropped and the registration is kept.
            LocalPort = Port(fields.Text("localPort")),
            ConnectedAt = Time(fields.Text("connectedAt")),
            Cwd = fields.Text("cwd"),
            LaunchId = fields.Text("launchId"),
            Fingerprint = fields.Text("fingerprint"),
            OpenCodeVersion = fields.Text("openCodeVersion"),
            LauncherVersion = fields.Text("launcherVersion"),
            Username = fields.Text("username"),
            LaunchAgent = fields.Text("launchAgent"),
            LaunchModel = fields.Text("launchModel"),
            LaunchWarning = fields.Text("launchWarning"),
            Folders = FolderReportFormat.Read(fields.Value("folders")),
        };
    }

    // A zero fraction is what a tool that knows only floats writes. "10.000" may be ten thousand, so it is refused.
    private static int? Port(string? text)
    {
        var digits = text.AsSpan().Trim();
        if (digits.EndsWith(".0"))
            digits = digits[..^2];
        return ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var port) && port > 0 ? port : null;
    }

    // Only year-first dates: 01/02/2026 is two different days.
    private static DateTimeOffset? Time(string? text) =>
        text?.Trim() is [_, _, _, _, '-', ..] && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : null;

    private static void WriteIfSet(Utf8JsonWriter json, string field, string? value)
    {
        if (value is not null)
            json.WriteString(field, value);
    }
}
