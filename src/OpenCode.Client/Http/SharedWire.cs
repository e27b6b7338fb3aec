using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace OpenCode.Client.Http;

/// <summary>An error in either dialect. Its headers, bodies and stack traces are never read.</summary>
internal sealed partial record ErrorWire(string? Name = null, string? Message = null, ErrorWire.Detail? Data = null)
{
    private const int Longest = 1000;

    [JsonIgnore]
    public string? Reason => Tidy(Data?.Message ?? Message ?? Name);

    /// <summary>Names the file and the line alone, because OpenCode's own message quotes the file with its API keys.</summary>
    [JsonIgnore]
    public string? ConfigurationFault
    {
        get
        {
            if (Name?.StartsWith("Config", StringComparison.Ordinal) != true || Data?.Path is not { } path)
                return null;
            var place = LineAndColumn().Match(Data.Message ?? "") is { Success: true } found ? $" ({found.Value})" : "";
            return $"OpenCode cannot load its configuration file {path}{place}. Mend that file, and restart OpenCode";
        }
    }

    /// <summary>Drops a stack trace, any quoted configuration file, and the bytes of any attached file.</summary>
    public static string? Tidy(string? message)
    {
        var text = message?.Split(["\n    at ", "--- JSONC Input ---"], StringSplitOptions.None)[0].Trim();
        text = text is null ? null : EncodedBytes().Replace(text, "...");
        return text?.Length > Longest ? text[..Longest] + "..." : text;
    }

    [GeneratedRegex("line [0-9]+, column [0-9]+")]
    private static partial Regex LineAndColumn();

    [GeneratedRegex("(?<=;base64,)[A-Za-z0-9+/=]+")]
    private static partial Regex EncodedBytes();

    internal sealed record Detail(string? Message = null, string? Path = null);
}

internal sealed record TokensWire(
    double Input = 0, double Output = 0, double Reasoning = 0, TokensWire.CacheWire? Cache = null)
{
    public Usage ToUsage(double cost)
    {
        var cached = (Cache?.Read ?? 0) + (Cache?.Write ?? 0);
        return new((long)(Input + cached), (long)(Output + Reasoning), cost);
    }

    internal sealed record CacheWire(double Read = 0, double Write = 0);
}

internal sealed record SessionModelWire(string ProviderID, string Id, string? Variant = null)
{
    // OpenCode records "default" where no variant was chosen.
    public ModelRef ToModel() => new(ProviderID, Id, Variant == "default" ? null : Variant);
}

internal sealed record TerminalWire(string Id, string Title, string Status);

internal sealed record NewTerminalBody(string Title, string Command, IReadOnlyList<string> Args, JsonObject Env);

internal sealed record Wrapped<T>(T Data);

internal sealed record RevertWire(string MessageID);

/// <summary>What is stored with each text prompt of ours.</summary>
internal sealed record MarkWire(string? RelayMark = null, double? RelayAfter = null, bool? RelayQueued = null, string? RelayFiles = null)
{
    [JsonIgnore]
    public DateTimeOffset? SentAfter => RelayAfter is { } time ? WireValues.Time(time) : null;

    public static MarkWire Of(Prompt prompt) => new(
        prompt.Mark,
        prompt.Placement == Placement.Idle ? prompt.After.ToUnixTimeMilliseconds() : null,
        prompt.Placement == Placement.Queue ? true : null,
        PromptFile.ChecksumOf(prompt.Files));
}

internal static class WireValues
{
    private static readonly string[] TellingArguments =
        ["command", "filePath", "path", "pattern", "url", "query", "description", "name"];

    public static DateTimeOffset Time(double unixMilliseconds) =>
        DateTimeOffset.FromUnixTimeMilliseconds((long)Math.Clamp(unixMilliseconds, 0, 2e14));

    public static bool IsSessionId(string text) =>
        text.StartsWith("ses_", StringComparison.Ordinal) && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-');

    /// <summary>A page's token, as both dialects encode it.</summary>
    public static string Cursor(JsonObject place) => Base64Url.EncodeToString(Encoding.UTF8.GetBytes(place.ToJsonString()));

    public static string Decision(Answer answer) => answer switch
    {
        Approval { Always: true } => "always",
        Approval => "once",
        _ => "reject",
    };

    /// <returns>Null unless it is a whole data URL in Base64.</returns>
    public static byte[]? BytesOf(string? url)
    {
        var start = url?.IndexOf(";base64,", StringComparison.Ordinal) ?? -1;
        if (start < 0 || url?.StartsWith("data:", StringComparison.Ordinal) != true)
            return null;
        var encoded = url[(start + ";base64,".Length)..];
        return Base64.IsValid(encoded) ? Convert.FromBase64String(encoded) : null;
    }

    /// <summary>A tool's file often has no name, and then goes by what the call was about.</summary>
    public static Attachment AttachmentOf(ToolPart call, int index, string? name, string? mediaType) =>
        new(name ?? (call.Subject.Length > 0 ? call.Subject : call.Name), mediaType ?? "") { Origin = (call.Id, index) };

    /// <summary>For metadata, whose shape is up to each tool and plugin. Undefined if there is no such field.</summary>
    public static JsonElement Field(this JsonElement holder, string name) =>
        holder.ValueKind == JsonValueKind.Object && holder.TryGetProperty(name, out var value) ? value : default;

    public static string? AsText(this JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.Deserialize(SharedJson.Default.String) : null;

    /// <summary>Treats built-in, custom and plugin tools alike: by their arguments, never by their name.</summary>
    public static ToolPart ToolCall(string id, string name, ToolStatus status, JsonElement input, string output)
    {
        if (input.ValueKind != JsonValueKind.Object)
            return new(id, name, status, "", "{}", output);
        var subject = TellingArguments.Select(key => input.Field(key))
            .Concat(input.EnumerateObject().Select(argument => argument.Value))
            .FirstOrDefault(value => value.ValueKind == JsonValueKind.String);
        var writes = HasAny("filePath", "path") && HasAny("content", "newString");
        return new(id, name, status, subject.AsText() ?? "", input.GetRawText(), output) { Writes = writes };

        bool HasAny(params string[] keys) => keys.Any(key => input.Field(key).ValueKind == JsonValueKind.String);
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, Converters = [typeof(TolerantString)])]
[JsonSerializable(typeof(ErrorWire))]
internal sealed partial class SharedJson : JsonSerializerContext;
