using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Publishes the current <see cref="Fleet"/>. Every call looks afresh, so a new registration is usable at once.</summary>
internal sealed class InstanceRegistry(Settings settings, TimeProvider time, ILoggerFactory logging, DialectDetector detect)
    : IAsyncDisposable
{
    /// <summary>An instance keeps up to ten connections open, so only a fleet this small may.</summary>
    private const int MostWithOpenConnections = 32;

    /// <summary>A device that drops connections never answers, so a listing waits only as long as a slow link needs.</summary>
    private static readonly TimeSpan ForCandidates = TimeSpan.FromMilliseconds(400);

    /// <summary>Many instances can be late at once, and one reading of the registry serves them all.</summary>
    private static readonly TimeSpan BetweenLooksForHeartbeats = TimeSpan.FromMilliseconds(100);

    private readonly ITransport[] _transports = [.. settings.Transports.Select(create => create(logging))];
    private readonly Lock _lock = new();
    private Fleet _fleet = Fleet.Empty;
    private long _roundsStarted;
    private long _roundPublished;
    private long _lookedForHeartbeats;

    public HealthChecks Checks { get; } = new(settings.Timeouts, time, logging.CreateLogger<HealthChecks>());

    public TimeProvider Time => time;

    public Timeouts Timeouts => settings.Timeouts;

    public Fleet Current => Volatile.Read(ref _fleet);

    public async Task<Fleet> RefreshAsync(CancellationToken cancellation)
    {
        var round = Interlocked.Increment(ref _roundsStarted);
        var found = Discovery.Of(await Task.WhenAll(_transports.Select(transport => transport.DiscoverAsync(cancellation))));
        lock (_lock)
        {
            if (round < _roundPublished)
                return _fleet;
            var next = new FleetBuilder(_fleet, found, CreateInstance).Build(time.GetUtcNow());
            foreach (var replaced in _fleet.Launchers.Except(next.Launchers))
                replaced.Dispose();
            foreach (var instance in next.Launchers)
            {
                instance.Link.KeepsConnections = next.Launchers.Count <= MostWithOpenConnections;
                if (found.Heartbeats.TryGetValue(instance.Endpoint.Launch, out var touched))
                    instance.Heartbeat.Read(touched);
            }

            _roundPublished = round;
            return _fleet = next;
        }
    }

    public async Task<Instance> ResolveAsync(string name, CancellationToken cancellation)
    {
        var fleet = await RefreshAsync(cancellation);
        var mayBeMeant = fleet.Candidates.Where(candidate => candidate.Name.HasEveryWord(name)).ToList();
        if (mayBeMeant.Count > 0 && !fleet.Instances.Any(instance => instance.Name == name))
        {
            // A whole name wins over those that contain it, so only its own answer is needed.
            var exact = mayBeMeant.FindAll(candidate => candidate.Name == name);
            fleet = await LookAtAsync(exact.Count > 0 ? exact : mayBeMeant, cancellation);
            if (exact.Count > 0 && !fleet.Instances.Any(instance => instance.Endpoint.Name == name))
                throw new CallException($"{name.OneLine()} is online, but no OpenCode answers there. Start one on it, or call instances.");
        }

        return fleet.Resolve(name, time.GetUtcNow());
    }

    /// <summary>Waits until each of them has answered or been given up on.</summary>
    public async Task<Fleet> LookAtAsync(IEnumerable<Candidate> candidates, CancellationToken cancellation)
    {
        await Task.WhenAll(candidates.Select(candidate => candidate.LookAsync())).WaitAsync(cancellation);
        return await RefreshAsync(cancellation);
    }

    /// <summary>Checks every instance, and prunes the dead ones.</summary>
    public async Task<Survey> SurveyAsync(CancellationToken cancellation)
    {
        var fleet = await RefreshAsync(cancellation);
        var looks = fleet.Candidates.Where(candidate => candidate.IsNew).Select(candidate => candidate.LookAsync()).ToList();
        if (looks.Count > 0)
        {
            await Task.WhenAll(looks).WaitAsync(ForCandidates, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            fleet = await RefreshAsync(cancellation);
        }

        return await new Surveyor(Checks, time).SurveyAsync(fleet, cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        Checks.Dispose();
        foreach (var instance in _fleet.Launchers)
            instance.Dispose();
        foreach (var transport in _transports)
            await transport.DisposeAsync();
    }

    private Instance CreateInstance(string name, Endpoint endpoint)
    {
        var link = new Link(endpoint.Route.BaseUrl, endpoint.Credentials, endpoint.Route.ConnectAsync)
        {
            FallbackCredentials = settings.FallbackCredentials,
            Patience = settings.Timeouts.Silence,
            LookForOtherSigns = LookForHeartbeats,
        };
        return new(name, endpoint, link, detect);
    }

    private void LookForHeartbeats()
    {
        lock (_lock)
        {
            if (time.GetElapsedTime(_lookedForHeartbeats) < BetweenLooksForHeartbeats)
                return;
            _lookedForHeartbeats = time.GetTimestamp();
        }

        _ = Task.Run(() => RefreshAsync(CancellationToken.None));
    }
}
