using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Watching;

/// <summary>Keeps a <see cref="ServerWatcher"/> on every server as they come and go. It only reads the registry.</summary>
internal sealed class FleetWatcher(InstanceRegistry registry, Announcements announcements)
{
    private const int LooksAtOnce = 32;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    /// <summary>A turn can begin and end between a launcher's start and the next reading of the registry.</summary>
    private static readonly TimeSpan BeforeItWasSeen = TimeSpan.FromSeconds(10);

    private readonly Dictionary<ServerWatcher, Task> _running = [];
    private readonly DateTimeOffset _began = registry.Time.GetUtcNow();

    public int ServerCount => _running.Count;

    /// <param name="ready">Told once the servers that were there at the start have been looked at.</param>
    /// <param name="warn">Told of each problem with a transport when it appears.</param>
    public async Task RunAsync(Action<Fleet> ready, Action<Problem> warn, CancellationToken cancellation)
    {
        using var slots = new SemaphoreSlim(LooksAtOnce);
        Task? firstLooks = null;
        for (var before = Fleet.Empty; ; await Task.Delay(Interval, registry.Time, cancellation))
        {
            var fleet = await registry.RefreshAsync(cancellation);
            foreach (var problem in fleet.Problems.Except(before.Problems))
                warn(problem);
            foreach (var (watcher, _) in _running.Where(entry => entry.Value.IsCompleted).ToList())
                _running.Remove(watcher);
            if (!fleet.Launchers.SequenceEqual(before.Launchers))
                FollowArrivals(fleet, slots, cancellation);
            firstLooks ??= TellWhenReadyAsync(fleet);
            before = fleet;
        }

        async Task TellWhenReadyAsync(Fleet first)
        {
            await Task.WhenAll(_running.Keys.Select(watcher => watcher.HasLooked));
            ready(first);
        }
    }

    /// <summary>That of the same launch, or else of one in the same folder, whose turns this one can tell the end of.</summary>
    private static ServerWatcher? FindPredecessor(Endpoint endpoint, List<ServerWatcher> orphans, Fleet fleet)
    {
        var sameSource = orphans.FindAll(watcher => watcher.Launcher.Endpoint.Source == endpoint.Source);
        return sameSource.Find(watcher => watcher.Launcher.Endpoint.Launch == endpoint.Launch)
            ?? sameSource.Find(watcher => IsSamePlace(watcher.Launcher.Endpoint) && fleet.FindLaunch(watcher.Launcher.Endpoint) is null);

        bool IsSamePlace(Endpoint earlier) =>
            (earlier.Hostname, earlier.Directory, earlier.Fingerprint) == (endpoint.Hostname, endpoint.Directory, endpoint.Fingerprint);
    }

    private void FollowArrivals(Fleet fleet, SemaphoreSlim slots, CancellationToken cancellation)
    {
        var seenFrom = registry.Time.GetUtcNow() - BeforeItWasSeen;
        var since = seenFrom > _began ? seenFrom : _began;
        var orphans = _running.Keys.ExceptBy(fleet.Launchers, watcher => watcher.Launcher).ToList();
        foreach (var launcher in fleet.Launchers.Except(_running.Keys.Select(watcher => watcher.Launcher)).ToList())
        {
            if (FindPredecessor(launcher.Endpoint, orphans, fleet) is { } known)
            {
                orphans.Remove(known);
                known.MoveTo(launcher, since);
                continue;
            }

            var watcher = new ServerWatcher(registry, launcher, announcements, slots, since);
            _running[watcher] = watcher.RunAsync(cancellation);
        }

        orphans.FindAll(orphan => fleet.FindNamesake(orphan.Launcher.Endpoint) is not null).ForEach(replaced => replaced.NoteReplaced());
    }
}
