namespace OpenCode.Client.Git;

/// <summary>A linked worktree of a git repository.</summary>
/// <param name="Branch">Null where its HEAD is detached, as OpenCode 2 leaves it.</param>
public sealed record Worktree(string Directory, string? Branch)
{
    public string Name => Path.GetFileName(Directory);

    /// <summary>The name of its record among the repository's files.</summary>
    internal string Record { get; init; } = "";
}

/// <summary>What a checkout is on: a branch, or else a commit. Both are null where git's files do not show it.</summary>
public sealed record Head(string? Branch, string? Commit);

public enum CheckoutState
{
    /// <summary>Git has a record of the worktree, and has written none of its files.</summary>
    NotBegun,
    InProgress,
    Complete,
}
