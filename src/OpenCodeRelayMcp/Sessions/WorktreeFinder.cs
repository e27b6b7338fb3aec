using OpenCode.Client;
using OpenCode.Client.Git;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>What one look for a named worktree found.</summary>
/// <param name="Match">Null if there is none of that name.</param>
internal sealed record WorktreeSearch(
    GitRepository Repository, WorktreeName Name, IReadOnlyList<Worktree> All, Worktree? Match, CheckoutState State)
{
    public Worktree? Ready => State == CheckoutState.Complete ? Match : null;
}

/// <summary>Finds the worktree that a call names, and has the connection work there.</summary>
internal sealed class WorktreeFinder(InstanceConnection connection)
{
    /// <summary>For a call that makes no worktree. Null names none.</summary>
    public async Task EnterExistingAsync(string? name)
    {
        if (name is null)
            return;
        var search = await SearchAsync(name);
        await EnterAsync(search.Ready ?? throw NotReady(search));
    }

    /// <summary>Does nothing unless the path is absolute and lies in a worktree. The instance must have been verified.</summary>
    public async Task EnterTheOneThatHoldsAsync(string? path)
    {
        if (!Path.IsPathRooted(path) || connection.Instance.Directory is not { } own || path.IsWithin(own))
            return;
        await connection.RetryAsync(instance => instance.Folders.ListWorktreesAsync(connection.Token));
        if (connection.Instance.Folders.WorktreeAt(path) is { } worktree)
            await EnterExistingAsync(worktree.Name);
    }

    public async Task<WorktreeSearch> SearchAsync(string name)
    {
        var search = await connection.RetryAsync(instance => instance.AskAsync(_ => SearchAsync(instance, name), connection.Token));
        connection.Pin(connection.Instance);
        return search ?? throw new CallException(
            $"{connection.Instance.Name} works in {connection.Instance.Directory?.OneLine()}, which is not in a git repository, "
            + "so it can have no worktree. Leave worktree out, or have the agent run git init and commit first.");
    }

    /// <summary>
    /// Only for one whose files are there: OpenCode 1 reads a folder's configuration once, when it is first asked about it.
    /// </summary>
    public async Task EnterAsync(Worktree worktree)
    {
        await connection.RetryAsync(async instance =>
        {
            instance.Folders.RequireUsable(worktree.Directory);
            await instance.Folders.RequireExistsAsync(worktree.Directory, connection.Token);
        });
        connection.NamedWorktree = worktree;
        connection.WorkIn(worktree.Directory);
    }

    private async Task<WorktreeSearch?> SearchAsync(Instance instance, string given)
    {
        if (await instance.Folders.FindRepositoryAsync(connection.Token) is not { } repository)
            return null;
        var name = new WorktreeName(given, repository.Checkout);
        var (others, own) = await Concurrently.Both(
            instance.Folders.ListWorktreesAsync(connection.Token), repository.AsWorktreeAsync(connection.Token));

        // A launcher that was started in a worktree may be told that worktree's name.
        IReadOnlyList<Worktree> all = own is null ? others : [own, .. others];
        var match = name.FindAmong(all);
        var state = match is null || match == own ? CheckoutState.Complete : await repository.GetCheckoutStateAsync(match, connection.Token);
        return new(repository, name, all, match, state);
    }

    private CallException NotReady(WorktreeSearch search)
    {
        var instance = connection.Instance.Name;
        if (search.Match is not null)
            return new($"The files of worktree {search.Name.Quoted} on {instance} are not checked out yet. Try again shortly.");
        search.Name.RequireWellFormed();
        var known = search.All.Count == 0 ? "It has none" : $"It has: {Words.List(search.All.Select(worktree => worktree.Name), 20)}";
        return new($"{instance} has no worktree {search.Name.Quoted}. {known}. A send with a message, and no session, makes one.");
    }
}
