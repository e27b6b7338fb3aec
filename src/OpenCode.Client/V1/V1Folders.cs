using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

internal sealed class V1Folders(FolderLink link, string version) : IFolders
{
    private const int RecentSessions = 50;

    private bool IsOldest => version.StartsWith("1.2.", StringComparison.Ordinal);

    public bool ListsMissingAsEmpty => IsOldest;

    public bool OpensFolderOfSession => !IsOldest;

    /// <summary>Whether OpenCode would take the path for another, by decoding it as a URL once too often.</summary>
    public static bool IsMisread(string folder)
    {
        // Its decoder leaves the whole path alone if any percent sign in it is malformed.
        var hasEscapes = folder.Contains('%', StringComparison.Ordinal);
        return hasEscapes
            && folder.Split('%').Skip(1).All(rest => rest is [var high, var low, ..] && Uri.IsHexDigit(high) && Uri.IsHexDigit(low));
    }

    // Later versions take a prompt's folder from its session, and decode that too.
    public string? WhyUnusable(string folder) => IsMisread(folder) && !IsOldest
        ? $"OpenCode {version} takes the % in its path for a URL escape, and would work in another folder. Rename the folder"
        : null;

    public IWorkingTree TreeAt(string folder) =>
        V1NewerRoutes.AreIn(version) ? new V1Tree(link.In(folder)) : new V1OldTree(link.In(folder), folder, version);

    public async Task<IReadOnlyList<FolderEntry>?> ListAsync(string folder, string path, CancellationToken cancellation)
    {
        var entries = await link.In(folder).GetAsync(V1Routes.Files, [path], cancellation).UnlessRejected();
        return entries?.ConvertAll(entry => new FolderEntry(entry.Name, entry.Type == "directory"));
    }

    public async Task<string?> ReadTextAsync(string folder, string path, CancellationToken cancellation)
    {
        var file = await link.In(folder).GetAsync(V1Routes.FileContent, [path], cancellation).UnlessRejected();
        return file?.Content.Trim() is { Length: > 0 } text ? text : null;
    }

    public async Task<string> FindCheckoutAsync(string folder, CancellationToken cancellation)
    {
        var paths = await link.In(folder).GetAsync(V1Routes.Paths, [null], cancellation);
        return paths.Worktree is null or "/" ? folder : paths.Worktree;
    }

    public async Task<string> CreateWorktreeAsync(string checkout, string name, CancellationToken cancellation)
    {
        // OpenCode looks for git only when it loads a folder, and the first commit may have come since.
        if ((await link.In(checkout).GetAsync(V1Routes.Project, cancellation)).Id == "global")
            await ReleaseIfIdleAsync(checkout, cancellation);
        return (await link.In(checkout).CallAsync(V1Routes.CreateWorktree, [], new NewWorktreeBody(name), cancellation)).Directory;
    }

    public Task RemoveWorktreeAsync(string checkout, string worktree, CancellationToken cancellation) =>
        link.In(checkout).SendAsync(V1Routes.RemoveWorktree, [], new WorktreeWire(worktree), cancellation);

    public async Task<IReadOnlyList<string>> FindWorktreesInUseAsync(string folder, CancellationToken cancellation)
    {
        if (await link.GetAsync(V1Routes.Worktrees, cancellation).UnlessRejected() is not { Count: > 0 } worktrees)
            return [];
        var sessions = await ListRepositorySessionsAsync(folder, RecentSessions, cancellation);
        return worktrees.FindAll(worktree => worktree != folder && sessions.Any(session => session.Directory == worktree));
    }

    public async Task<IReadOnlyList<Session>> ListRepositorySessionsAsync(string folder, int limit, CancellationToken cancellation)
    {
        var sessions = await link.In(folder).GetAsync(V1Routes.Sessions, [null, limit], cancellation);
        return [.. sessions.Where(V1Mapping.IsNotArchived).Select(V1Mapping.ToSession)];
    }

    public async Task<IReadOnlyList<Session>> ListAllSessionsAsync(int limit, CancellationToken cancellation) =>
        (await link.GetAsync(V1Routes.AllSessions, [limit], cancellation)).ConvertAll(V1Mapping.ToSession);

    public Task<IReadOnlyList<string>?> ListOpenAsync(CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyList<string>?>(null);

    public Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation) =>
        link.SubscribeAsync(V1Routes.AllEvents, new V1Events().TranslateFromAnyFolder, cancellation);

    public async Task ReleaseIfIdleAsync(string folder, CancellationToken cancellation)
    {
        var statuses = await link.In(folder).GetAsync(V1Routes.Status, cancellation);
        if (statuses.Values.All(status => status.Type == "idle"))
            await link.In(folder).SendAsync(V1Routes.Release, [], null, cancellation);
    }
}
