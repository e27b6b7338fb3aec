using OpenCode.Client;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

internal static class DiffText
{
    public static string Of(IReadOnlyList<TurnChanges> turns)
    {
        if (turns.Count == 0)
            return "OpenCode recorded no file changes in these turns. It records them only in a git repository.";
        var all = turns.SelectMany(turn => turn.Files).ToList();
        var byPath = all.GroupBy(file => file.Path).ToList();
        return string.Join("\n\n", turns.Select(Of).Prepend(Lines.Join(
        [
            $"{Words.Count(byPath.Count, "file")} changed in {Words.Count(turns.Count, "turn")}, {Totals(all)}",
            .. byPath.Select(changes => $"  {string.Join(", then ", changes.Select(file => file.Status.OneLine()).Distinct())} {changes.Key.OneLine()} {Totals([.. changes])}"),
        ])));
    }

    private static string Totals(IReadOnlyList<FileChange> files) => $"+{files.Sum(file => (long)file.Added)} -{files.Sum(file => (long)file.Removed)}";

    private static string Of(TurnChanges turn) => Lines.Join(turn.Files.Select(Of).Prepend($"Turn {Words.Quote(turn.Prompt.Text.OneLine(80))}:"));

    private static string Of(FileChange file) => Lines.Join(
        file.Status == "added" ? "--- /dev/null" : $"--- a/{file.Path.OneLine(4096)}",
        file.Status == "deleted" ? "+++ /dev/null" : $"+++ b/{file.Path.OneLine(4096)}",
        file.Hunks.Length == 0 ? "(binary or empty)" : file.Hunks[..^1]);
}
