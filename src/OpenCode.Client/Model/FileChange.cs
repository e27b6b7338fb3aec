using OpenCode.Client.Diffs;

namespace OpenCode.Client;

/// <param name="Status"><c>added</c>, <c>deleted</c> or <c>modified</c>.</param>
/// <param name="Hunks">Unified, with three lines of context and no file header. Empty for a binary or empty file.</param>
public sealed record FileChange(string Path, string Status, int Added, int Removed, string Hunks)
{
    /// <summary>A few words on why a change of text has no hunks.</summary>
    public string? WhyNoHunks { get; init; }

    /// <summary>OpenCode gives an empty patch for a file, and sometimes for all after it, once a diff has passed 10 MB.</summary>
    internal static FileChange OfGitPatch(string path, string status, double added, double removed, string patch)
    {
        var change = new FileChange(path, status, (int)added, (int)removed, UnifiedDiff.FromPatch(patch));
        var wasDropped = change.Hunks.Length == 0 && added + removed > 0;
        return wasDropped ? change with { WhyNoHunks = "OpenCode gives at most 10 MB of diffs" } : change;
    }
}
