using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <param name="Name">As listed.</param>
/// <param name="Registered">As its launcher gave it.</param>
/// <param name="Qualified">With its source.</param>
internal sealed record NameCandidate(string Name, string Registered, string Qualified, bool IsGone)
{
    public bool ExactOnly { get; init; }
}

internal static class NameMatching
{
    /// <param name="blindSpot">Why some instances may be missing from <paramref name="candidates"/>, if so.</param>
    /// <returns>The index of the one candidate that is meant.</returns>
    public static int Find(string query, IReadOnlyList<NameCandidate> candidates, string? blindSpot = null)
    {
        var quoted = Words.Quote(query.OneLine());
        if ((One(candidate => candidate.Name == query) ?? One(Named(StringComparison.Ordinal)) ?? One(Named(StringComparison.OrdinalIgnoreCase))) is { } exact)
            return exact;

        if (One(candidate => !candidate.ExactOnly && candidate.Name.HasEveryWord(query)) is not { } partial)
        {
            var present = candidates.Where(candidate => !candidate.IsGone).Select(candidate => candidate.Name).ToList();
            var advice = present.Count > 0 ? $"Nearest: {Suggestions.Nearest(query, present)}. Call instances to list them all."
                : blindSpot is null ? "None is connected: start opencode-connected on the machine that you want to reach."
                : "None can be seen.";
            throw new CallException($"No instance matches {quoted}. {advice} {blindSpot}".TrimEnd());
        }

        var match = candidates[partial];
        if (IsNumberedTwin(match.Registered, query))
            throw new CallException($"{quoted} is not connected. {match.Name} is a different instance; give its whole name if you mean it.");
        if (blindSpot is not null)
            throw new CallException($"{quoted} could also mean an instance that cannot be seen now; say {Words.Quote(match.Name)} if you mean that one. {blindSpot}");
        return partial;

        Func<NameCandidate, bool> Named(StringComparison comparison) =>
            candidate => candidate.Registered.Equals(query, comparison) || candidate.Qualified.Equals(query, comparison);

        int? One(Func<NameCandidate, bool> fits)
        {
            var found = Enumerable.Range(0, candidates.Count).Where(index => fits(candidates[index])).ToList();
            if (found.Count <= 1)
                return found.Count == 0 ? null : found[0];
            var names = found.Select(index => candidates[index]).Select(candidate => candidate.IsGone ? $"{candidate.Name} (disconnected)" : candidate.Name);
            throw new CallException($"{quoted} matches several instances: {Words.List(names, 20)}. Give one name in full.");
        }
    }

    // A launcher numbers itself when its name is taken, so "shop-2" proves that a "shop" exists or existed.
    private static bool IsNumberedTwin(string name, string query) =>
        name.StartsWith(query + "-", StringComparison.OrdinalIgnoreCase) && name[(query.Length + 1)..] is { Length: 1 or 2 } suffix && suffix.All(char.IsAsciiDigit);
}
