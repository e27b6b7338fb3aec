using OpenCode.Client;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Says what an undo leaves as it is, because OpenCode kept no record of it.</summary>
internal static class UnrecordedChanges
{
    /// <param name="missed">Changed files that OpenCode knows of, and cannot restore.</param>
    /// <returns>Null if nothing is known to stay.</returns>
    public static string? Describe(Turn turn, IReadOnlyList<string> missed)
    {
        var known = turn.ChangedFiles.Concat(missed).ToList();
        var written = turn.Tools.Where(tool => tool is { Writes: true, Status: ToolStatus.Done }).Select(tool => tool.Subject);
        var files = written.Where(path => !known.Exists(file => MayBeSame(path, file))).Union(missed).ToList();
        if (turn.HasUnrecordedSteps && turn.ChangedFiles.Count == 0)
        {
            var such = files.Count > 0 ? $", such as {Words.List(files)}," : "";
            return $"Its changes to files{such} were not recorded, and are not restored. {Turn.WhenUnrecorded} "
                + "See what stays with view \"changes\".";
        }

        if (files.Count > 0)
            return $"OpenCode did not record the changes to {Words.List(files)} for undo, so those stay.";
        return turn.HasUnrecordedSteps ? "Some of its steps were not recorded, so what those changed is not restored." : null;
    }

    /// <summary>For a turn that ran tools and seems to have changed nothing.</summary>
    public static string? Caveat(Turn turn) => turn.ChangedFiles.Count == 0 && turn.Tools.Any()
        ? "OpenCode does not track ignored files or those of submodules, and restores none of them."
        : null;

    /// <summary>A tool names a file from its folder or in full, and OpenCode from the top of the checkout.</summary>
    private static bool MayBeSame(string one, string other)
    {
        (one, other) = (Path.GetFullPath(one, "/"), Path.GetFullPath(other, "/"));
        return one.EndsWith(other, StringComparison.Ordinal) || other.EndsWith(one, StringComparison.Ordinal);
    }
}
