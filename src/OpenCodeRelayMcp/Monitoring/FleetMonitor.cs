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
            foreach (var launcher in fleet.Launchers.Except(before.Launchers))
                Follow(launcher, fleet, slots, cancellation);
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

    private void Follow(Instance launcher, Fleet fleet, SemaphoreSlim slots, CancellationToken cancellation)
    {
        var seenFrom = registry.Time.GetUtcNow() - BeforeItWasSeen;
        var since = seenFrom > _began ? seenFrom : _began;
        if (FindMonitorOf(launcher.Endpoint, fleet) is { } known)
        {
            known.MoveTo(launcher, since);
            return;
        }

        var monitor = new ServerMonitor(registry, launcher, announcements, slots, since, logger);
        _running[monitor] = RunThenDisposeAsync(monitor, cancellation);
    }

    /// <summary>That of the same launch, or else of one in the same folder that is gone, whose turns this one can tell the end of.</summary>
    private ServerMonitor? FindMonitorOf(Endpoint endpoint, Fleet fleet)
    {
        var sameSource = _running.Keys.Where(monitor => monitor.Launcher.Endpoint.Source == endpoint.Source).ToList();
        return sameSource.Find(monitor => monitor.Launcher.Endpoint.Launch == endpoint.Launch && IsReplaced(monitor))
            ?? sameSource.Find(monitor => IsSamePlace(monitor.Launcher.Endpoint) && fleet.FindLaunch(monitor.Launcher.Endpoint) is null);

        bool IsReplaced(ServerMonitor monitor) => !fleet.Launchers.Contains(monitor.Launcher);

        bool IsSamePlace(Endpoint earlier) =>
            (earlier.Hostname, earlier.Directory, earlier.Fingerprint) == (endpoint.Hostname, endpoint.Directory, endpoint.Fingerprint);
    }
}
