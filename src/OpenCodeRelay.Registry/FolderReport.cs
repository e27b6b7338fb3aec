namespace OpenCodeRelay.Registry;

/// <summary>
/// What a launcher tells of its machine's folders. The server could not ask OpenCode for this without opening each one.
/// </summary>
/// <remarks>The lists have setters because the JSON reader would overwrite the default of an init-only property with null.</remarks>
public sealed record FolderReport
{
    public const int MaxProjects = 2_000;

    /// <summary>The folders given with <c>--projects</c>.</summary>
    public IReadOnlyList<string> Roots { get; set; } = [];

    public IReadOnlyList<Project> Projects { get; set; } = [];

    /// <summary>How many more projects there are than a registration can hold.</summary>
    public int LeftOut { get; set; }

    /// <summary>Projects that were lately deleted or renamed, so that their names do not fall through to others.</summary>
    public IReadOnlyList<Project> Gone { get; set; } = [];

    /// <summary>Those that are open, or had a session in the last day.</summary>
    public IReadOnlyList<FolderInUse> InUse { get; set; } = [];

    /// <summary>As <see cref="FolderInUse.LatestId"/>, for the launcher's own folder.</summary>
    public string? LatestId { get; set; }

    public bool Equals(FolderReport? other) =>
        other is not null
        && LeftOut == other.LeftOut
        && LatestId == other.LatestId
        && Roots.SequenceEqual(other.Roots)
        && Projects.SequenceEqual(other.Projects)
        && Gone.SequenceEqual(other.Gone)
        && InUse.SequenceEqual(other.InUse);

    public override int GetHashCode() => HashCode.Combine(Projects.Count, InUse.Count);
}

/// <param name="Name">What follows the launcher's name and a hyphen.</param>
/// <param name="Directory">With no symbolic link in it.</param>
public sealed record Project(string Name, string Directory)
{
    /// <summary>It holds no file, so an empty listing of it does not mean that it is gone.</summary>
    public bool IsEmpty { get; init; }
}

/// <param name="Owner">The project or launcher's folder that it is, lies in, or is a worktree of.</param>
public sealed record FolderInUse(string Directory, string Owner)
{
    /// <summary>OpenCode has it loaded. Nothing can be running in any other.</summary>
    public bool IsOpen { get; init; }

    /// <summary>The top of the linked worktree that it lies in, unless that is its owner.</summary>
    public string? Worktree { get; init; }

    public string? Branch { get; init; }

    /// <summary>When a session in it was last updated, to the minute.</summary>
    public DateTimeOffset? LastUsed { get; init; }

    /// <summary>Its latest session some seconds ago, which a new process asks about while it finds out whether that still holds.</summary>
    public string? LatestId { get; init; }

    /// <summary>Given only while it is not open, since OpenCode is then not asked.</summary>
    public SessionNote? Latest { get; init; }

    /// <summary>A sentence about something in it that a person should mend.</summary>
    public string? Warning { get; init; }
}

public sealed record SessionNote(string Id, string Title, DateTimeOffset Updated = default);
