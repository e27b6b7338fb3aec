using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rig;

/// <param name="Progress">The notifications that came before the result, in the order they came.</param>
public sealed record ToolResult(string Text, bool IsError, IReadOnlyList<ProgressNotice> Progress)
{
    public IReadOnlyList<(string MediaType, byte[] Bytes)> Pictures { get; init; } = [];

    /// <summary>What its <c>_meta</c> holds for the card.</summary>
    public JsonNode? ForCard { get; init; }

    /// <summary>It comes from a later call than the one that began the turn, so its progress lacks the start.</summary>
    public bool WasPickedUp { get; init; }

    public string ProgressText => ProgressNotice.Join(Progress);

    /// <summary>Progress without its status lines.</summary>
    public string StreamedText() => Regex.Replace(ProgressText, @"\n\[.*\]\n", "");

    /// <param name="result">Of <c>tools/call</c>, as it is sent.</param>
    public static ToolResult Parse(JsonNode result, IReadOnlyList<ProgressNotice> progress)
    {
        var blocks = result["content"]!.AsArray().ToLookup(block => (string?)block!["type"]);
        return new((string)blocks["text"].Single()!["text"]!, (bool?)result["isError"] ?? false, progress)
        {
            ForCard = result["_meta"]?["opencode-relay/card"],
            Pictures = [.. blocks["image"].Select(image => ((string)image!["mimeType"]!, Convert.FromBase64String((string)image["data"]!)))],
        };
    }

    public override string ToString() => IsError ? $"(error) {Text}" : Text;
}
