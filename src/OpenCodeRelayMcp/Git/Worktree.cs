using OpenCode.Client;

namespace OpenCodeRelayMcp.Git;

/// <summary>A linked worktree of a git repository. One that a launcher has published has only these two.</summary>
/// <param name="Branch">Null where its HEAD is detached, as OpenCode 2 leaves it.</param>
internal sealed record Worktree(string Directory, string? Branch)
{
    public string Name => Path.GetFileName(Directory);

    /// <summary>Where the instance works in it: as far below its top as the instance's own folder is below the checkout's.</summary>
    public string Folder { get; init; } = Directory;

    public bool LacksFolder { get; init; }

    public WorktreeState State { get; init; }

    /// <summary>By its machine's clock. Null for one that a person or an earlier release made.</summary>
    public DateTimeOffset? MadeAt { get; init; }

    /// <summary>Sentences on what it was given when it was made, and what it could not be given.</summary>
    public string Notes { get; init; } = "";

    /// <summary>Null unless it was asked for.</summary>
    public WorktreeWork? Work { get; init; }

    /// <summary>Where its sessions are looked for. Earlier releases worked at the top, whatever the instance's folder.</summary>
    public IEnumerable<string> SessionFolders => MadeAt is null ? new[] { Folder, Directory }.Distinct() : [Folder];

    /// <summary>Then the session was in an earlier worktree of the same name, which has been removed.</summary>
    public bool IsNewerThan(Session session) => session.Updated < MadeAt;
}

internal enum WorktreeState
{
    Complete,

    /// <summary>Git has a record of it, and has written none of its files.</summary>
    NotBegun,
    InProgress,

    /// <summary>Its files are there, and its submodules and included files are not.</summary>
    Unprepared,

    /// <summary>Git has a record of it, and its folder is gone.</summary>
    Missing,
}

/// <param name="Uncommitted">Files.</param>
/// <param name="Unmerged">Commits that neither its origin nor the checkout has.</param>
/// <param name="Trouble">Git's reason, where it could not count them.</param>
internal sealed record WorktreeWork(long? Uncommitted, long? Unmerged, string? Trouble);
