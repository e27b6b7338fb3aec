using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Watching;

/// <summary>A session that stopped running or began to wait, or an instance that was lost.</summary>
internal sealed record FleetChange(Instance Instance, string? SessionId, Verdict Verdict);

/// <summary>Watches some sessions of one instance, through cuts, until any of them has news.</summary>
/// <param name="listens">Subscribes to events. Otherwise it only polls.</param>
internal sealed class InstanceWatch(
    InstanceRegistry registry, Instance instance, IReadOnlyList<SessionWatch> sessions, bool listens)
{
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PollWhileSettling = TimeSpan.FromMilliseconds(250);

    private readonly WakeSignal _mayHaveChanged = new(registry.Time);
    private readonly Lock _lock = new();
    private DateTimeOffset? _lastActive;

    public string Name => instance.Name;

    /// <summary>Null until it is known.</summary>
    public DateTimeOffset? LastActive
    {
        get
        {
            lock (_lock)
                return _lastActive;
        }
    }

    /// <returns>Empty if it was cancelled first.</returns>
    public async Task<IReadOnlyList<FleetChange>> UntilChangeAsync(TimeSpan wait, CancellationToken cancellation)
    {
        using var connection = new InstanceConnection(registry, instance, wait, NoProgress.Instance, cancellation);
        connection.Events.Listener = Hear;
        connection.Pin(instance);
        try
        {
            var stored = await connection.RetryAsync(current => LastStoredActivityAsync(current, connection.Token));
            lock (_lock)
                _lastActive ??= stored;
            while (true)
            {
                var changes = await connection.RetryAsync(current => FindChangesAsync(connection, current));
                if (changes.Count > 0)
                    return changes;
                var pause = sessions.Any(session => session.IsSettling) ? PollWhileSettling : Poll;
                await _mayHaveChanged.WaitAsync(pause, connection.Token);
            }
        }
        catch (CallException failure)
        {
            var reason = (failure as LinkLostException)?.Reason ?? failure.Message;
            return [new(connection.Instance, SessionId: null, new(OutcomeKind.LinkLost, reason))];
        }
        catch (OperationCanceledException)
        {
            return [];
        }
    }

    private void Hear(TurnEvent? heard)
    {
        if (heard is not (null or FolderUsed))
        {
            lock (_lock)
                _lastActive = registry.Time.GetUtcNow();
        }

        if (heard is null or StateChanged or ErrorRaised)
            _mayHaveChanged.Raise();
    }

    /// <returns>By this machine's clock.</returns>
    private async Task<DateTimeOffset> LastStoredActivityAsync(Instance current, CancellationToken cancellation)
    {
        var workload = await current.AskAsync(_ => current.GetWorkloadAsync(expectRequests: false, cancellation), cancellation);
        var pages = await Task.WhenAll(workload.Running.Select(running =>
            current.Client.GetMessagesAsync(running.Session.Id, limit: 1, page: null, withToolOutput: false, cancellation)));
        var remoteNow = current.Link.RemoteNow;
        var lastTouched = pages
            .SelectMany(page => page.Messages)
            .Select(message => message.Touched)
            .DefaultIfEmpty(remoteNow)
            .Max();
        return registry.Time.GetUtcNow() - (remoteNow - lastTouched);
    }

    private async Task<IReadOnlyList<FleetChange>> FindChangesAsync(InstanceConnection connection, Instance current)
    {
        if (listens)
            await connection.Events.ListenAsync(current.Client, toAllFolders: current.Folders.Scope.OthersInUse().Count > 0);
        var workload = await current.GetWorkloadAsync(expectRequests: false, connection.Token);
        List<FleetChange> changes = [];
        foreach (var session in sessions)
        {
            if (await session.CheckAsync(current, workload.Of(session.SessionId), connection.Token) is { } verdict)
                changes.Add(new(current, session.SessionId, verdict));
        }

        return changes;
    }
}
