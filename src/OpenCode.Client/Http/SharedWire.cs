using System.Text.Json;
using System.Text.Json.Serialization;

namespace OpenCode.Client.Http;

/// <summary>An error in either dialect. Its headers, bodies and stack traces are never read.</summary>
internal sealed record ErrorWire(string? Name = null, string? Message = null, ErrorWire.Detail? Data = null)
{
    private const int Longest = 1000;

    [JsonIgnore]
    public string? Reason => Tidy(Data?.Message ?? Message ?? Name);

    public static string? Tidy(string? message)
    {
        var text = message?.Split("\n    at ")[0].Trim();
        return text?.Length > Longest ? text[..Longest] + "..." : text;
    }

    internal sealed record Detail(string? Message = null);
}

internal sealed record TokensWire(double Input = 0, double Output = 0, double Reasoning = 0, TokensWire.CacheWire? Cache = null)
{
    public Usage ToUsage(double cost) => new((long)(Input + (Cache?.Read ?? 0) + (Cache?.Write ?? 0)), (long)(Output + Reasoning), cost);

    internal sealed record CacheWire(double Read = 0, double Write = 0);
}

internal sealed record SessionModelWire(string ProviderID, string Id, string? Variant = null)
{
    // OpenCode records "default" where no variant was chosen.
    public ModelRef ToModel() => new(ProviderID, Id, Variant == "default" ? null : Variant);
}

internal sealed record RevertWire(string MessageID);

internal sealed record CommandWire(string Name, string? Description = null);

internal sealed record MarkWire(string? RelayMark = null);

internal static class WireValues
{
    private static readonly string[] TellingArguments = ["command", "filePath", "path", "pattern", "url", "query", "description", "name"];

    public static DateTimeOffset Time(double unixMilliseconds) =>
        DateTimeOffset.FromUnixTimeMilliseconds((long)Math.Clamp(unixMilliseconds, 0, 2e14));

    public static bool IsSessionId(string text) =>
        text.StartsWith("ses_", StringComparison.Ordinal) && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-');

    public static string Decision(Answer answer) => answer is Approval approval ? (approval.Always ? "always" : "once") : "reject";

    /// <summary>Treats built-in, custom and plugin tools alike: by their arguments, never by their name.</summary>
    public static ToolPart ToolCall(string id, string name, ToolStatus status, JsonElement input, string output)
    {
        if (input.ValueKind != JsonValueKind.Object)
            return new(id, name, status, "", "{}", output);
        var subject = TellingArguments.Select(key => input.TryGetProperty(key, out var value) ? value : default)
            .Concat(input.EnumerateObject().Select(argument => argument.Value))
            .FirstOrDefault(value => value.ValueKind == JsonValueKind.String);
        var text = subject.ValueKind == JsonValueKind.String ? subject.Deserialize(SharedJson.Default.String) : null;
        return new(id, name, status, text ?? "", input.GetRawText(), output);
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, Converters = [typeof(TolerantString)])]
[JsonSerializable(typeof(ErrorWire))]
internal sealed partial class SharedJson : JsonSerializerContext;
