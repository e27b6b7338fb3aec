using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The net changes of a folder: the branch, a line for each file, and then the diffs.</summary>
/// <param name="room">How many characters one page holds.</param>
internal sealed class ChangesText(Changes changes, ProjectPath path, int room)
{
    private const int MostGeneratedNamed = 20;
    private const int ShortCommit = 10;

    /// <summary>No diff is shortened below this. Where that overfills the page, more pages follow.</summary>
    private const int SmallestShare = 4_000;

    private IReadOnlyList<ChangedFile> Files => changes.Files;

    public string Head(string place)
    {
        var where = Lines.Dotted(place, DescribeHead(), path == ProjectPath.Top ? null : path.ToString().OneLine());
        return Lines.Join([where, Summary(), .. changes.Remarks]);
    }

    public string Body()
    {
        var generated = Files.Where(file => file.IsGenerated).ToList();
        var named = Files.Where(file => !file.IsGenerated).Concat(generated.Take(MostGeneratedNamed));
        var unnamed = generated.Count > MostGeneratedNamed ? $"  and {generated.Count - MostGeneratedNamed} more generated files" : null;
        var list = Lines.Join([.. named.Select(Line), unnamed]);

        var diffs = Files.Where(file => file.Change.Hunks.Length > 0).Select(file => DiffText.Of(file.Change)).ToList();
        var isOfOneFile = Files is [var only] && only.Change.Path == path.Relative;
        var share = isOfOneFile ? int.MaxValue : FairShare(diffs, room - list.Length);
        return string.Join("\n\n", diffs.Select(diff => Shorten(diff, share)).Prepend(list));
    }

    private string? DescribeHead() => changes switch
    {
        { Branch: { } branch } => $"branch {branch.OneLine(120)}",
        { Commit: { } commit } => $"no branch, at {commit[..Math.Min(commit.Length, ShortCommit)].OneLine()}",
        _ => null,
    };

    private static string Line(ChangedFile file)
    {
        var change = file.Change;
        var counts = file.IsClosed ? "" : $" {DiffText.Totals([change])}";
        var committed = file.Committed switch
        {
            Committed.Wholly => " (committed)",
            Committed.Partly => " (partly committed)",
            _ => "",
        };
        var noDiff = change.Hunks.Length > 0 ? "" : $" (no diff: {change.WhyNoHunks ?? "binary or empty, or only its mode has changed"})";
        var guess = change.Hunks.Length > 0 && file.GuessedEncoding is { } encoding ? $" ({FileResults.Guessed(encoding)})" : "";
        return $"  {change.Status.OneLine(20)} {change.Path.OneLine(4096)}{counts}{committed}{noDiff}{guess}";
    }

    /// <summary>The short diffs are shown whole, and the long ones share what is left equally.</summary>
    private static int FairShare(List<string> diffs, int room)
    {
        var left = diffs.Count;
        foreach (var length in diffs.Select(diff => diff.Length).Order())
        {
            var share = Math.Max(SmallestShare, room / left--);
            if (length > share)
                return share;
            room -= length;
        }

        return int.MaxValue;
    }

    private static string Shorten(string diff, int longest)
    {
        const int ForNotice = 80;
        if (diff.Length <= longest)
            return diff;
        var end = Math.Max(0, diff.LastIndexOf('\n', longest - ForNotice));
        return $"{diff[..end]}\n[… {Words.Count(diff.AsSpan(end).Count('\n'), "more line")}; give this file's path to see them]";
    }

    private string Summary()
    {
        var since = changes.ForkedFrom is { } origin ? $"since it forked from {origin.OneLine(120)}" : "since the last commit";
        if (Files.Count == 0)
            return $"Nothing has changed {since}. Files that git ignores do not count.";
        var totals = $"{Words.Count(Files.Count, "file")} changed {since}, {DiffText.Totals([.. Files.Select(file => file.Change)])}";
        return changes.ForkedFrom is null
            ? $"{totals}."
            : $"{totals}; {Files.Count(file => file.Committed != Committed.Wholly)} uncommitted.";
    }
}
