using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Removes a worktree with git, unless something is working there or anything but ignored files would be lost.</summary>
internal sealed class WorktreeRemover(InstanceConnection connection, UnstartedPrompts unstarted, InstanceLocks locks)
{
    private const int MostSessionsChecked = 1_000;

    private Instance Instance => connection.Instance;

    public async Task<Outcome> RemoveAsync(RemoveWorktreeOrder order)
    {
        var name = NameIn(order);
        using var worktreeLock = await locks.TakeAsync(connection, name);
        var finder = new WorktreeFinder(connection);
        var search = await finder.SearchAsync(name);
        var worktree = search.Match ?? throw finder.NotReady(search);
        RequireNothingElseIn(worktree, search.Repository);

        // While this is held, no call of this process can start a turn.
        using var instanceLock = await locks.TakeAsync(connection);
        var sessions = await ListSessionsAsync(worktree);
        await RequireIdleAsync(worktree, sessions);

        // The first answer says what will go, which a removal that is repeated after a cut can no longer tell.
        var planned = await connection.RetryAsync(instance => instance.Folders.Git.CheckRemovalAsync(worktree.Directory, connection.Token));
        RequireNothingLost(worktree, planned);

        // Otherwise OpenCode 1 would keep its language and MCP servers running there.
        await connection.RetryAsync(instance => instance.Folders.ReleaseAsync([worktree.Directory, .. FoldersOf(sessions)], connection.Token));
        var done = await connection.RetryAsync(instance => instance.Folders.Git.RemoveAsync(worktree.Directory, connection.Token));
        RequireNothingLost(worktree, done);
        return Outcome.WithoutTurn(Instance, sessionId: null, Describe(worktree, done.Keeper is null ? planned : done, sessions));
    }

    private static string NameIn(RemoveWorktreeOrder order)
    {
        if (order.AsOwnCommand is not { Text: "", Session: null, Agent: null, Model: null, Files: [] })
            throw new UsageException("remove-worktree takes only worktree, and no message, attach, session, agent or model. Nothing was done.");
        return order.Worktree ?? throw new UsageException("worktree is missing. Name the one to remove; instances lists those of an instance.");
    }

    private static IEnumerable<string> FoldersOf(List<Session> sessions) => sessions.Select(session => session.Directory).OfType<string>();

    private static string Describe(Worktree worktree, Removal removal, List<Session> sessions)
    {
        string?[] sentences =
        [
            $"Removed worktree {worktree.Name.OneLine()}, at {worktree.Directory.OneLine()}.",
            removal.Ignored.Count > 0 ? $"These ignored files went with it: {Words.List(removal.Ignored, 30)}." : "It held no ignored file.",
            removal.Keeper is { } keeper ? $"Its commits are on branch {keeper.OneLine()}." : null,
            removal.DeletedBranch is { } branch ? $"Branch {branch.OneLine()} had no others, and was deleted." : null,
            sessions.Count > 0 ? $"Its sessions can still be read: {Words.List(sessions.Select(session => session.Id), 5)}." : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private void RequireNothingElseIn(Worktree worktree, Repository repository)
    {
        var launchers = connection.Registry.Current.Launchers.Where(other => other.Endpoint.Hostname == Instance.Endpoint.Hostname);
        if (launchers.Prepend(Instance).FirstOrDefault(other => other.Directory?.IsWithin(worktree.Directory) == true) is { } resident)
            throw Refusal(worktree, $"{resident.Name} itself runs there. Stop that first, and ask an instance in the main checkout");
        if (repository.Worktrees.FirstOrDefault(other => other != worktree && other.Directory.IsWithin(worktree.Directory)) is { } nested)
            throw Refusal(worktree, $"worktree {nested.Name.OneLine()} lies inside it. Remove that first");
    }

    private async Task<List<Session>> ListSessionsAsync(Worktree worktree)
    {
        var all = await connection.RetryAsync(instance =>
            instance.Client.Folders.ListRepositorySessionsAsync(instance.Directory ?? "", MostSessionsChecked, connection.Token));
        return [.. all.Where(session => session.Directory?.IsWithin(worktree.Directory) == true)];
    }

    private async Task RequireIdleAsync(Worktree worktree, List<Session> sessions)
    {
        const string Cure = "Wait for it or abort it, and then ask again";
        var starting = unstarted.Of(Instance).Select(prompt => prompt.Turn.SessionId).ToList();
        foreach (var folder in FoldersOf(sessions))
            Instance.Folders.NoteInUse(folder);
        var workload = await connection.RetryAsync(instance => instance.FindAllWorkAsync(connection.Token));
        if ((WorkingIn(workload) ?? sessions.Find(session => starting.Contains(session.Id))?.Id) is { } id)
            throw Refusal(worktree, $"session {id} is running a turn or a background job there. {Cure}");

        var siblings = await new SiblingInstances(connection).FindAsync(theirs => WorkingIn(theirs) is not null);
        if (siblings.Owner is { } owner)
            throw Refusal(worktree, $"{owner.Name} is running a turn there. {Cure}");
        if (siblings.Silent is { } silent)
            throw Refusal(worktree, $"{silent.Name} may be running a turn there, and does not answer. Try again");

        string? WorkingIn(Workload work) => work.ByRoot
            .FirstOrDefault(root => root.OtherFolder?.IsWithin(worktree.Directory) == true || sessions.Exists(session => session.Id == root.SessionId))
            ?.SessionId;
    }

    private void RequireNothingLost(Worktree worktree, Removal removal)
    {
        if (removal.Uncommitted.Count > 0)
            throw Refusal(worktree, $"it has uncommitted changes: {Words.List(removal.Uncommitted)}. Have the agent commit or discard them");
        if (removal.Stranded.Count > 0)
            throw Refusal(worktree, $"these submodules have commits that exist only there: {Words.List(removal.Stranded)}. Have the agent push them");
    }

    private CallException Refusal(Worktree worktree, string why) =>
        new($"Worktree {worktree.Name.OneLine()} of {Instance.Name} was not removed: {why}.");
}
