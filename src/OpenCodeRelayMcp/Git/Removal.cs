using OpenCode.Client.Terminals;

namespace OpenCodeRelayMcp.Git;

/// <summary>What removing a worktree loses and keeps. Paths are as git prints them, with a slash after a folder.</summary>
/// <param name="Stranded">Submodules with commits that exist nowhere else.</param>
internal sealed record Removal(IReadOnlyList<string> Uncommitted, IReadOnlyList<string> Stranded, IReadOnlyList<string> Ignored)
{
    /// <summary>The branch that has its commits afterwards.</summary>
    public string? Keeper { get; init; }

    /// <summary>OpenCode's own branch for it, if that holds nothing that the keeper lacks.</summary>
    public string? DeletedBranch { get; init; }

    public bool WouldLoseWork => Uncommitted.Count + Stranded.Count > 0;

    public static Removal Of(ScriptAnswer answer) => new([.. answer.Lines("uncommitted").Distinct()], answer.Lines("stranded"), answer.Lines("ignored"))
    {
        Keeper = answer.Text("keeper"),
        DeletedBranch = answer.Text("deleted"),
    };
}
