using System.Text.Json.Nodes;
using OpenCode.Client;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>Puts one entry in place of a long turn's early steps. It keeps their files and cost, which the card adds up.</summary>
internal static class StepFolding
{
    /// <summary>The card joins its next look to the last finished step, so that one must stay.</summary>
    private const int FewestKept = 4;

    public static IEnumerable<JsonNode?> KeepLast(JsonArray steps, int count)
    {
        var kept = Math.Max(count, FewestKept);
        var early = steps.OfType<JsonObject>().Skip(1).SkipLast(kept).ToList();
        if (early.Count == 0)
            return steps;

        var files = early.SelectMany(step => step["files"] as JsonArray ?? []).Select(file => $"{file}").Distinct();
        JsonObject folded = new()
        {
            ["id"] = $"{early[0]["id"]}",
            ["role"] = "folded",
            ["count"] = early.Count,
            ["files"] = ResultData.Array(files, file => file),
            ["usage"] = TurnData.Of(early.Aggregate(default(Usage), (sum, step) => sum + UsageOf(step["usage"]))),
        };
        return [steps[0], folded, .. steps.TakeLast(kept)];
    }

    private static Usage UsageOf(JsonNode? usage) =>
        new((long?)usage?["inputTokens"] ?? 0, (long?)usage?["outputTokens"] ?? 0, (double?)usage?["cost"] ?? 0);
}
