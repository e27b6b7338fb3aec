using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <param name="Name">As listed.</param>
/// <param name="Registered">As its launcher gave it.</param>
/// <param name="Qualified">With its source.</param>
internal sealed record NameCandidate(string Name, string Registered, string Qualified, bool IsGone)
{
    public bool ExactOnly { get; init; }

    /// <summary>What it leads to. Several names of one thing are not ambiguous.</summary>
    public object? Target { get; init; }

    /// <summary>For a project: the name of its folder.</summary>
    public string? ProjectFolder { get; init; }

    /// <summary>A machine has many projects that lie unused, so one counts like a launcher only under its folder's name.</summary>
    public bool FitsWell(string query) =>
        ProjectFolder is null ? Contains(query) : !ExactOnly && ProjectFolder.Equals(query, StringComparison.OrdinalIgnoreCase);

    public bool Contains(string query) => !ExactOnly && Name.HasEveryWord(query);

    public bool IsCalled(string name, StringComparison comparison) =>
        Registered.Equals(name, comparison) || Qualified.Equals(name, comparison);
}

internal static class NameMatching
{
    /// <param name="blindSpot">Why some instances may be missing from <paramref name="candidates"/>, if so.</param>
    /// <returns>The index of the one candidate that is meant.</returns>
    public static int Find(string query, IReadOnlyList<NameCandidate> candidates, string? blindSpot = null)
    {
        var exact = FindOnly(candidate => candidate.Name == query)
            ?? FindOnly(candidate => candidate.IsCalled(query, StringComparison.Ordinal))
            ?? FindOnly(candidate => candidate.IsCalled(query, StringComparison.OrdinalIgnoreCase));
        if (exact is not null)
            return exact.Value;

        var quoted = SafeText.Quote(query.OneLine());
        var partial = FindOnly(candidate => candidate.FitsWell(query))
            ?? FindOnly(candidate => candidate.Contains(query))
            ?? throw new CallException($"No instance matches {quoted}. {Advice(query, candidates, blindSpot)} {blindSpot}".TrimEnd());
        var match = candidates[partial];
        if (IsNumberedTwin(match.Registered, query))
        {
            throw new CallException(
                $"{quoted} is not connected. {match.Name} is a different instance; give its whole name if you mean it.");
        }

        if (blindSpot is not null)
        {
            throw new CallException(
                $"{quoted} could also mean an instance that cannot be seen now; "
                + $"say {SafeText.Quote(match.Name)} if you mean that one. {blindSpot}");
        }

        return partial;

        int? FindOnly(Func<NameCandidate, bool> fits)
        {
            var matches = candidates.Index().Where(entry => fits(entry.Item)).DistinctBy(entry => entry.Item.Target ?? entry.Item);
            return matches.ToList() switch
            {
                [] => null,
                [var only] => only.Index,
                var several => throw Ambiguous(query, several.Select(entry => entry.Item)),
            };
        }
    }

    private static CallException Ambiguous(string query, IEnumerable<NameCandidate> matches)
    {
        var names = matches.Select(candidate => candidate.IsGone ? $"{candidate.Name} (disconnected)" : candidate.Name);
        return new($"{SafeText.Quote(query.OneLine())} matches several instances: {Words.List(names, 20)}. Give one name in full.");
    }

    private static string Advice(string query, IReadOnlyList<NameCandidate> candidates, string? blindSpot)
    {
        var present = candidates.Where(candidate => !candidate.IsGone).Select(candidate => candidate.Name).ToList();
        if (present.Count > 0)
            return $"Nearest: {Suggestions.Nearest(query, present)}. Call instances to list them all.";
        if (blindSpot is not null)
            return "None can be seen.";
        return $"None is connected. {Faults.CureForNoInstances}";
    }

    // A launcher numbers itself when its name is taken, so "shop-2" proves that a "shop" exists or existed.
    private static bool IsNumberedTwin(string name, string query)
    {
        if (!name.StartsWith(query + "-", StringComparison.OrdinalIgnoreCase))
            return false;
        var suffix = name[(query.Length + 1)..];
        return suffix.Length is 1 or 2 && suffix.All(char.IsAsciiDigit);
    }
}
