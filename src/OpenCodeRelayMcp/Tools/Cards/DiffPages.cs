using System.Text.Json.Nodes;
using OpenCode.Client;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>Gives the card a page of each file's diff, and in <c>more</c> what to say for the next.</summary>
internal static class DiffPages
{
    /// <param name="seen">A file's <c>more</c>. Only that file is then given, and none if its diff has changed up to there.</param>
    /// <param name="longest">In characters.</param>
    public static IEnumerable<JsonNode?> Of(JsonArray diffs, string? seen, int longest)
    {
        var from = Cursor.Number(seen?.Split('.')[0] ?? "") ?? 0;
        foreach (var diff in diffs.OfType<JsonObject>())
        {
            var (path, hunks) = ($"{diff["path"]}", $"{diff["hunks"]}");
            if (seen is not null && (from > hunks.Length || seen != PlaceIn(path, hunks, from)))
                continue;

            var end = from + longest < hunks.Length ? ReviewPager.EndOfPage(hunks, from, from + longest) : hunks.Length;
            var page = diff.DeepClone();
            page["hunks"] = hunks[from..end];
            page["more"] = end < hunks.Length ? PlaceIn(path, hunks, end) : null;
            yield return page;
        }
    }

    private static string PlaceIn(string path, string hunks, int offset) => $"{offset}.{(uint)Checksum.Of($"{path}\0{hunks[..offset]}"):x}";
}
