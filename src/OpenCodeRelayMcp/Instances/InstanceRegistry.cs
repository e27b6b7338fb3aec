using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Publishes the current <see cref="Fleet"/>. Every call looks afresh, so a new registration is usable at once.</summary>
internal sealed class InstanceRegistry(Settings settings, TimeProvider time, ILoggerFactory logging, DialectDetector detect)
    : IAsyncDisposable
{
    /// <summary>An instance keeps up to ten connections open, so only a fleet this small may.</summary>
    private const int MostWithOpenConnections = 32;

    private readonly ITransport[] _transports = [.. settings.Transports.Select(create => create(logging))];
    private readonly Lock _lock = new();
    private Fleet _fleet = Fleet.Empty;
    private long _roundsStarted;
    private long _roundPublished;

    public HealthChecks Checks { get; } = new(settings.HealthCheckTimeout, time, logging.CreateLogger<HealthChecks>());

    public TimeProvider Time => time;

    public Fleet Current => Volatile.Read(ref _fleet);

    public async Task<Fleet> RefreshAsync(CancellationToken cancellation)
    {
        var round = Interlocked.Increment(ref _roundsStarted);
        var found = await Task.WhenAll(_transports.Select(transport => transport.DiscoverAsync(cancellation)));
        lock (_lock)
        {
            if (round < _roundPublished)
                return _fleet;
            var next = new FleetBuilder(_fleet, Discovery.Of(found), CreateInstance).Build(time.GetUtcNow());
            foreach (var replaced in _fleet.Launchers.Except(next.Launchers))
                replaced.Dispose();
            foreach (var instance in next.Launchers)
                instance.Link.KeepsConnections = next.Launchers.Count <= MostWithOpenConnections;
            _roundPublished = round;
            return _fleet = next;
        }
    }

    public async Task<Instance> ResolveAsync(string name, CancellationToken cancellation) =>
        (await RefreshAsync(cancellation)).Resolve(name, time.GetUtcNow());

    /// <summary>Checks every instance, and prunes the dead ones.</summary>
    public async Task<Survey> SurveyAsync(CancellationToken cancellation) =>
        await new Surveyor(Checks, time).SurveyAsync(await RefreshAsync(cancellation), cancellation);

    public async ValueTask DisposeAsync()
    {
        Checks.Dispose();
        foreach (var instance in _fleet.Launchers)
            instance.Dispose();
        foreach (var transport in _transports)
            await transport.DisposeAsync();
    }

    private Instance CreateInstance(string name, Endpoint endpoint) =>
        new(name, endpoint, settings.FallbackCredentials, detect);
}
