using OpenCode.Client;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

internal static class DiffText
{
    public static string Of(IReadOnlyList<TurnChanges> turns)
    {
        if (turns.Count == 0)
            return $"OpenCode recorded no file changes in these turns. {Turn.WhenUnrecorded} View \"changes\" asks git itself.";
        return string.Join("\n\n", turns.Select(Of).Prepend(Lines.Join(Summary(turns))));
    }

    private static IEnumerable<string> Summary(IReadOnlyList<TurnChanges> turns)
    {
        var all = turns.SelectMany(turn => turn.Files ?? []).ToList();
        var byPath = all.GroupBy(file => file.Path).ToList();
        var withoutDiff = turns
            .Where(turn => turn.Files is null)
            .SelectMany(turn => turn.Turn.ChangedFiles)
            .Except(byPath.Select(changes => changes.Key))
            .ToList();

        var heading = $"{Words.Count(byPath.Count + withoutDiff.Count, "file")} changed in {Words.Count(turns.Count, "turn")}";
        yield return all.Count > 0 ? $"{heading}, {Totals(all)}" : heading;
        foreach (var changes in byPath)
        {
            var statuses = string.Join(", then ", changes.Select(file => file.Status.OneLine()).Distinct());
            yield return $"  {statuses} {changes.Key.OneLine()} {Totals([.. changes])}";
        }

        foreach (var path in withoutDiff)
            yield return $"  changed {path.OneLine()} (no diff)";
    }

    public static string Totals(IReadOnlyList<FileChange> files) =>
        $"+{files.Sum(file => (long)file.Added)} -{files.Sum(file => (long)file.Removed)}";

    private static string Of(TurnChanges changes)
    {
        var start = changes.Turn.Start;
        var heading = start.Kind == MessageKind.Prompt
            ? $"Turn {SafeText.Quote(start.Text.OneLine(80))}:"
            : "A turn that no prompt began:";
        if (changes.Files is { } files)
            return Lines.Join(files.Select(Of).Prepend(heading));
        return Lines.Join(
            heading,
            $"It changed {Words.List(changes.Turn.ChangedFiles, 50)}. "
            + "OpenCode makes no diff of a turn that moved to another folder or had no prompt; view \"full\" shows each edit.");
    }

    public static string Of(FileChange file) => Lines.Join(
        file.Status == "added" ? "--- /dev/null" : $"--- a/{file.Path.OneLine(4096)}",
        file.Status == "deleted" ? "+++ /dev/null" : $"+++ b/{file.Path.OneLine(4096)}",
        file.Hunks.Length == 0 ? $"({file.WhyNoHunks ?? "binary or empty"})" : file.Hunks[..^1]);
}
