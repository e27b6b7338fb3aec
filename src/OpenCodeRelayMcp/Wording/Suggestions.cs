using FuzzySharp;

namespace OpenCodeRelayMcp.Wording;

internal static class Suggestions
{
    private const int Shown = 5;
    private const int LongestCompared = 100;

    /// <summary>The nearest names, for an error message only: a guess is never acted on.</summary>
    public static string Nearest(string wanted, IEnumerable<string> known) =>
        Words.List(known.OrderByDescending(name => Fuzz.WeightedRatio(Comparable(wanted), Comparable(name))).Take(Shown));

    public static bool HasEveryWord(this string text, string words) =>
        words.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).All(word => text.Contains(word, StringComparison.OrdinalIgnoreCase));

    private static string Comparable(string name) => name[..Math.Min(name.Length, LongestCompared)].ToLowerInvariant();
}
