using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Connections;

/// <summary>Which of an instance's folders a call works in.</summary>
/// <param name="current">Gives the instance, which is replaced when its tunnel moves.</param>
internal sealed class Workplace(Func<Instance> current)
{
    /// <summary>Null in the instance's own folder.</summary>
    public string? Folder { get; private set; }

    /// <summary>The worktree that <see cref="Folder"/> lies in, if any.</summary>
    public Worktree? Worktree { get; private set; }

    /// <summary>The worktree that the caller named. Sessions are then looked for there alone.</summary>
    public Worktree? NamedWorktree { get; private set; }

    public void Enter(Worktree named)
    {
        NamedWorktree = named;
        WorkIn(named.Folder);
    }

    /// <param name="folder">Null for the instance's own.</param>
    public void WorkIn(string? folder)
    {
        Folder = folder == current().Directory ? null : folder;
        var isInNamed = NamedWorktree is not null && folder?.IsWithin(NamedWorktree.Directory) == true;
        Worktree = isInNamed ? NamedWorktree : current().Folders.WorktreeAt(Folder);
        current().Folders.NoteInUse(Folder);
    }
}
