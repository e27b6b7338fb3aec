using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Publishes the current <see cref="Fleet"/>. Every call looks afresh, so a new registration is usable at once.</summary>
internal sealed class InstanceRegistry(Settings settings, TimeProvider time, ILoggerFactory logging) : IAsyncDisposable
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
            var next = _fleet.Next(found, (name, endpoint) => new Instance(name, endpoint, settings.FallbackCredentials), time.GetUtcNow());
            foreach (var replaced in _fleet.Instances.Except(next.Instances))
                replaced.Dispose();
            foreach (var instance in next.Instances)
                instance.Link.KeepsConnections = next.Instances.Count <= MostWithOpenConnections;
            _roundPublished = round;
            return _fleet = next;
        }
    }

    public async Task<Instance> ResolveAsync(string name, CancellationToken cancellation) => (await RefreshAsync(cancellation)).Resolve(name, time.GetUtcNow());

    /// <summary>Checks every instance, and prunes the dead ones.</summary>
    public async Task<Survey> SurveyAsync(CancellationToken cancellation)
    {
        var fleet = await RefreshAsync(cancellation);
        await Task.WhenAll(fleet.Instances.Select(instance => Checks.CheckPromptlyAsync(instance, cancellation)));
        var findings = fleet.Instances.Select(instance => new Finding(instance, instance.Health ?? new Overdue(time.GetUtcNow()))).ToList();

        // Only the registry can say which of these are gone, since another check or server may have pruned them first.
        if (findings.Exists(IsRefused))
            await RefreshAsync(cancellation);
        return new(findings.FindAll(finding => !IsRefused(finding) || finding.Instance.DepartedAt is null), fleet.Problems);

        static bool IsRefused(Finding finding) => finding.Health is Failing { Fault: Fault.Refused };
    }

    public async ValueTask DisposeAsync()
    {
        Checks.Dispose();
        foreach (var instance in _fleet.Instances)
            instance.Dispose();
        foreach (var transport in _transports)
            await transport.DisposeAsync();
    }
}

internal sealed record Finding(Instance Instance, Health Health);

internal sealed record Survey(IReadOnlyList<Finding> Findings, IReadOnlyList<Problem> Problems);
