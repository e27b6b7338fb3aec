using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Publishes the current <see cref="Fleet"/>. Every call looks afresh, so a new registration is usable at once.</summary>
internal sealed partial class InstanceRegistry(Settings settings, TimeProvider time, ILoggerFactory logging, DialectDetector detect)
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

    public ILogger Logger { get; } = logging.CreateLogger<InstanceRegistry>();

    public TimeProvider Time => time;

    public Timeouts Timeouts => settings.Timeouts;

    public Fleet Current => Volatile.Read(ref _fleet);

    public Task<Fleet> RefreshAsync(CancellationToken cancellation) => RefreshAsync(transport => transport.DiscoverAsync(cancellation));

    public async Task<Instance> ResolveAsync(string name, CancellationToken cancellation)
    {
        var fleet = await RefreshAsync(cancellation);
        if (fleet.CandidatesMeantBy(name) is [var first, ..] meant)
        {
            fleet = await LookAtAsync(meant, cancellation);
            var hasAnswered = first.Name == name ? fleet.Instances.Any(instance => instance.Endpoint.Name == name) : fleet.HasNameLike(name);
            if (!hasAnswered)
                throw new CallException(first.WhyAbsent);
        }

        return fleet.Resolve(name, time.GetUtcNow());
    }

    /// <summary>Waits until each of them has answered or been given up on.</summary>
    public async Task<Fleet> LookAtAsync(IEnumerable<Candidate> candidates, CancellationToken cancellation)
    {
        await Task.WhenAll(candidates.Select(candidate => candidate.LookAsync())).WaitAsync(cancellation);
        return await RefreshAgainAsync(cancellation);
    }

    /// <summary>Checks every instance, and prunes the dead ones.</summary>
    public async Task<Survey> SurveyAsync(CancellationToken cancellation)
    {
        var fleet = await RefreshAsync(cancellation);
        var looks = fleet.Candidates.Where(candidate => candidate.IsNew).Select(candidate => candidate.LookAsync()).ToList();
        if (looks.Count > 0)
        {
            await Task.WhenAll(looks).EndsWithinAsync(ForCandidates, time, cancellation);
            fleet = await RefreshAgainAsync(cancellation);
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

    private Task<Fleet> RefreshAgainAsync(CancellationToken cancellation) => RefreshAsync(transport => transport.DiscoverAgainAsync(cancellation));

    private async Task<Fleet> RefreshAsync(Func<ITransport, Task<Discovery>> discover)
    {
        var round = Interlocked.Increment(ref _roundsStarted);
        var found = Discovery.Of(await Task.WhenAll(_transports.Select(discover)));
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

    private Instance CreateInstance(string name, Endpoint endpoint)
    {
        var link = new Link(endpoint.Route.BaseUrl, endpoint.Credentials, endpoint.Route.ConnectAsync)
        {
            FallbackCredentials = settings.FallbackCredentials,
            Patience = settings.Timeouts.Silence,
            LookForOtherSigns = LookForHeartbeats,
            WhySilent = () => endpoint.Route.WhySilent,
            AskingAgain = failure => LogAskingAgain(Logger, name, failure),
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

        _ = Task.Run(() => RefreshAgainAsync(CancellationToken.None));
    }

    [LoggerMessage(LogLevel.Warning, "{Name} is asked again after {Failure}")]
    private static partial void LogAskingAgain(ILogger logger, string name, string failure);
}
