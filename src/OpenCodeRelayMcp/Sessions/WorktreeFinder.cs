using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>What one look for a named worktree found.</summary>
/// <param name="Match">Null if there is none of that name.</param>
internal sealed record WorktreeSearch(Repository Repository, WorktreeName Name, Worktree? Match)
{
    public Worktree? Ready => Match?.State == WorktreeState.Complete ? Match : null;

    /// <summary>Enough for everything but a prompt.</summary>
    public Worktree? CheckedOut => Match?.State == WorktreeState.Unprepared ? Match : Ready;
}

/// <summary>Finds the worktree that a call names, and has the connection work there.</summary>
internal sealed class WorktreeFinder(InstanceConnection connection)
{
    /// <summary>For a call that sends no prompt. Null names none.</summary>
    public async Task EnterExistingAsync(string? name)
    {
        if (name is null)
            return;
        var search = await SearchAsync(name);
        Enter(search.CheckedOut ?? throw NotReady(search));
    }

    /// <summary>Does nothing unless the path is absolute and lies in a worktree. The instance must have been verified.</summary>
    public async Task EnterTheOneThatHoldsAsync(string? path)
    {
        if (!Path.IsPathRooted(path) || connection.Instance.Directory is not { } own || path.IsWithin(own))
            return;
        await connection.RetryAsync(instance => instance.Folders.ListWorktreesAsync(connection.Token));
        if (connection.Instance.Folders.WorktreeAt(path) is { } worktree)
            await EnterExistingAsync(worktree.Directory);
    }

    public async Task<WorktreeSearch> SearchAsync(string given)
    {
        var repository = await connection.AttachAsync(instance => instance.Folders.LookAtRepositoryAsync(withWork: false, connection.Token));
        if (repository is null)
        {
            throw new CallException(
                $"{connection.Instance.Name} works in {connection.Instance.Directory?.OneLine()}, which is not in a git repository, "
                + "so it can have no worktree. Leave worktree out, or have the agent run git init and commit first.");
        }

        // A launcher that was started in a worktree may be told that worktree's name.
        var name = new WorktreeName(given, repository.Checkout);
        var match = name.FindAmong(repository.Worktrees);
        if (match?.State != WorktreeState.Missing)
            return new(repository, name, match);
        throw new CallException(
            $"{connection.Instance.Name}: the folder {match.Directory.OneLine()} has been deleted or renamed. "
            + "Run git worktree prune in the project, or git worktree repair where it is now, or use another worktree.");
    }

    /// <summary>
    /// Only for one whose files are there: OpenCode 1 reads a folder's configuration once, when it is first asked about it.
    /// </summary>
    public void Enter(Worktree worktree)
    {
        if (worktree.LacksFolder)
        {
            throw new CallException(
                $"Worktree {worktree.Name.OneLine()} has no folder {Path.GetRelativePath(worktree.Directory, worktree.Folder).OneLine()}, "
                + $"which is where {connection.Instance.Name} works. Use another worktree.");
        }

        if (connection.Client.Folders.WhyUnusable(worktree.Folder) is { } reason)
            throw new CallException($"{connection.Instance.Name}: {worktree.Folder.OneLine()} cannot be used: {reason}.");
        connection.Place.Enter(worktree);
    }

    public CallException NotReady(WorktreeSearch search)
    {
        var instance = connection.Instance.Name;
        if (search.Match is not null)
            return new($"The files of worktree {search.Name.Quoted} on {instance} are not checked out yet. Try again shortly.");
        search.Name.RequireWellFormed();
        var all = search.Repository.Worktrees;
        var known = all.Count == 0 ? "It has none" : $"It has: {Words.List(all.Select(worktree => worktree.Name), 20)}";
        return new($"{instance} has no worktree {search.Name.Quoted}. {known}. A send with a message, and no session, makes one.");
    }
}
