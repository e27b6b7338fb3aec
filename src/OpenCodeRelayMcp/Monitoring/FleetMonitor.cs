using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Monitoring;

/// <summary>Keeps a <see cref="ServerMonitor"/> on every server as they come and go. It only reads the registry.</summary>
internal sealed class FleetMonitor(InstanceRegistry registry, Announcements announcements, ILogger logger)
{
    private const int LooksAtOnce = 32;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    /// <summary>A turn can begin and end between a launcher's start and the next reading of the registry.</summary>
    private static readonly TimeSpan BeforeItWasSeen = TimeSpan.FromSeconds(10);

    private readonly Dictionary<ServerMonitor, Task> _running = [];
    private readonly DateTimeOffset _began = registry.Time.GetUtcNow();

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
            if (!fleet.Launchers.SequenceEqual(before.Launchers))
                FollowArrivals(fleet, slots, cancellation);
            foreach (var (monitor, _) in _running.Where(entry => entry.Value.IsCompleted).ToList())
                _running.Remove(monitor);
            firstLooks ??= TellWhenReadyAsync(fleet);
            before = fleet;
        }

        async Task TellWhenReadyAsync(Fleet first)
        {
            await Task.WhenAll(_running.Keys.Select(monitor => monitor.HasLooked));
            ready(first);
        }
    }

    private static async Task RunThenDisposeAsync(ServerMonitor monitor, CancellationToken cancellation)
    {
        using (monitor)
            await Task.Run(() => monitor.RunAsync(cancellation), cancellation);
    }

    /// <summary>That of the same launch, or else of one in the same folder, whose turns this one can tell the end of.</summary>
    private static ServerMonitor? FindPredecessor(Endpoint endpoint, List<ServerMonitor> orphans, Fleet fleet)
    {
        var sameSource = orphans.FindAll(monitor => monitor.Launcher.Endpoint.Source == endpoint.Source);
        return sameSource.Find(monitor => monitor.Launcher.Endpoint.Launch == endpoint.Launch)
            ?? sameSource.Find(monitor => IsSamePlace(monitor.Launcher.Endpoint) && fleet.FindLaunch(monitor.Launcher.Endpoint) is null);

        bool IsSamePlace(Endpoint earlier) =>
            (earlier.Hostname, earlier.Directory, earlier.Fingerprint) == (endpoint.Hostname, endpoint.Directory, endpoint.Fingerprint);
    }

    private void FollowArrivals(Fleet fleet, SemaphoreSlim slots, CancellationToken cancellation)
    {
        var seenFrom = registry.Time.GetUtcNow() - BeforeItWasSeen;
        var since = seenFrom > _began ? seenFrom : _began;
        var orphans = _running.Keys.ExceptBy(fleet.Launchers, monitor => monitor.Launcher).ToList();
        foreach (var launcher in fleet.Launchers.Except(_running.Keys.Select(monitor => monitor.Launcher)).ToList())
        {
            if (FindPredecessor(launcher.Endpoint, orphans, fleet) is { } known)
            {
                orphans.Remove(known);
                known.MoveTo(launcher, since);
                continue;
            }

            var monitor = new ServerMonitor(registry, launcher, announcements, slots, since, logger);
            _running[monitor] = RunThenDisposeAsync(monitor, cancellation);
        }
    }
}
