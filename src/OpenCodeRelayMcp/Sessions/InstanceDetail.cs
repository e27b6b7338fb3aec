using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>What one instance has to offer. What OpenCode is still loading is null, and holds up nothing else for long.</summary>
internal sealed record InstanceDetail(IReadOnlyList<Session> Sessions, Catalog? Catalog, IReadOnlyList<CatalogEntry>? Commands)
{
    private const int RecentSessions = 10;

    public IReadOnlyList<Worktree> Worktrees { get; init; } = [];

    /// <summary>Why git could not tell of the worktrees, or of their work.</summary>
    public string? GitTrouble { get; init; }

    public IEnumerable<string> NotLoaded
    {
        get
        {
            string[] ofCatalog = Catalog is null ? ["agents", "models"] : [];
            return Commands is null ? [.. ofCatalog, "commands"] : ofCatalog;
        }
    }

    public static Task<InstanceDetail> ReadAsync(InstanceConnection connection) =>
        connection.RetryAsync(instance => ReadAsync(connection, instance));

    private static async Task<InstanceDetail> ReadAsync(InstanceConnection connection, Instance instance)
    {
        var began = connection.Clock.Now;
        var catalog = instance.Client.GetCatalogAsync(connection.Token);
        var commands = instance.Client.ListCommandsAsync(connection.Token);
        var worktrees = CountWorkAsync(instance, connection.Token);
        var sessions = await SessionMatching.ListEverywhereAsync(instance, RecentSessions, connection.Token);

        // This process may end with the call. If it was the first to ask, that spoils what OpenCode 1.19 is loading,
        // so only a launcher, which asks first or mends that, makes it safe to leave early.
        var mayLeaveEarly = instance.Folders.Published.Report is not null;
        var loaded = await UnlessLateAsync(catalog, connection.Timeouts.Listing);

        // A slow link needs as long again as it has taken so far.
        var grace = connection.Timeouts.ListingSilence + Durations.Min(connection.Clock.Now - began, connection.Timeouts.HealthCheck);
        var detail = new InstanceDetail(sessions, loaded, await UnlessLateAsync(commands, grace));

        // A status can take git minutes, and the names alone are known by now.
        var isCounted = await worktrees.EndsWithinAsync(connection.Timeouts.Listing);
        var (counted, trouble) = isCounted ? await worktrees : (instance.Folders.WorktreesAsLastListed, "it took too long");
        return detail with { Worktrees = counted, GitTrouble = trouble };

        async Task<T?> UnlessLateAsync<T>(Task<T> loading, TimeSpan patience)
            where T : class
        {
            var limit = mayLeaveEarly ? patience : Timeout.InfiniteTimeSpan;
            return await loading.EndsWithinAsync(limit) && !loading.IsCanceled ? await loading : null;
        }
    }

    private static async Task<(IReadOnlyList<Worktree>, string? Trouble)> CountWorkAsync(Instance instance, CancellationToken cancellation)
    {
        try
        {
            return ((await instance.Folders.LookAtRepositoryAsync(withWork: true, cancellation))?.OtherWorktrees ?? [], null);
        }
        catch (OpenCodeException failure) when (failure.IsRefusal)
        {
            return ([], failure.Message);
        }
    }
}
