using OpenCode.Client.Http;
using OpenCode.Client.Terminals;

namespace OpenCode.Client.V1;

internal sealed class V1Folders(FolderLink link, string version) : IFolders
{
    private const int RecentSessions = 50;

    private readonly Traits _traits = new(version);

    public bool OpensFolderOfSession => _traits.OpensFolderOfSession;

    /// <summary>Whether OpenCode would take the path for another, by decoding it as a URL once too often.</summary>
    public static bool IsMisread(string folder)
    {
        // Its decoder leaves the whole path alone if any percent sign in it is malformed.
        var hasEscapes = folder.Contains('%', StringComparison.Ordinal);
        return hasEscapes
            && folder.Split('%').Skip(1).All(rest => rest is [var high, var low, ..] && Uri.IsHexDigit(high) && Uri.IsHexDigit(low));
    }

    public string? WhyUnusable(string folder) => IsMisread(folder) && _traits.DecodesFolderOfSession
        ? $"OpenCode {version} takes the % in its path for a URL escape, and would work in another folder. Rename the folder"
        : null;

    public Task<ScriptAnswer> RunAsync(Script script, string folder, IReadOnlyList<string> arguments, CancellationToken cancellation) =>
        new V1Terminals(link).RunAsync(script, folder, arguments, cancellation);

    public async Task<bool> ExistsAsync(string folder, bool isKnownEmpty, CancellationToken cancellation)
    {
        // A small file that most projects have spares listing the folder.
        var there = link.In(folder);
        if (await there.GetAsync(V1Routes.FileContent, [".git/HEAD"], cancellation).UnlessRejected() is { Content.Length: > 0 })
            return true;
        var entries = await there.GetAsync(V1Routes.Files, ["."], cancellation).UnlessRejected();
        if (entries is not null)
            return entries.Count > 0 || isKnownEmpty || !_traits.ListsMissingAsEmpty;

        // OpenCode remembers that failure, and would fail every prompt there if the folder came back.
        await ReleaseIfIdleAsync(folder, cancellation);
        return false;
    }

    public async Task<string> CreateWorktreeAsync(string checkout, string name, CancellationToken cancellation)
    {
        // OpenCode looks for git only when it loads a folder, and the first commit may have come since.
        if ((await link.In(checkout).GetAsync(V1Routes.Project, cancellation)).Id == "global")
            await ReleaseIfIdleAsync(checkout, cancellation);
        return (await link.In(checkout).CallAsync(V1Routes.CreateWorktree, [], new NewWorktreeBody(name), cancellation)).Directory;
    }

    public async Task<IReadOnlyList<string>> FindWorktreesInUseAsync(string folder, CancellationToken cancellation)
    {
        if (await link.GetAsync(V1Routes.Worktrees, cancellation).UnlessRejected() is not { Count: > 0 } worktrees)
            return [];
        var sessions = await ListRepositorySessionsAsync(folder, RecentSessions, cancellation);
        var folders = sessions.Select(session => session.Directory).OfType<string>().Distinct();
        return [.. folders.Where(used => used != folder && worktrees.Exists(used.IsWithin))];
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
        // A folder that it cannot load is not loaded.
        var statuses = await link.In(folder).GetAsync(V1Routes.Status, cancellation).UnlessFolderFails();
        if (statuses?.Values.All(status => status.Type == "idle") == true)
            await link.In(folder).SendAsync(V1Routes.Release, [], null, cancellation);
    }
}
