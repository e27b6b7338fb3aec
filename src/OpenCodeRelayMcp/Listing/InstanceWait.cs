using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Listing;

/// <summary>A session that stopped running or began to wait, or an instance that was lost.</summary>
internal sealed record FleetChange(Instance Instance, string? SessionId, Verdict Verdict);

/// <summary>Waits, through cuts, until any of some sessions of one instance has news.</summary>
/// <param name="listens">Subscribes to events. Otherwise it only polls.</param>
internal sealed class InstanceWait(InstanceRegistry registry, Instance instance, IReadOnlyList<SessionWait> sessions, bool listens)
{
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(2);

    private readonly WakeSignal _mayHaveChanged = new(registry.Time);
    private long _lastActiveTicks;

    public string Name => instance.Name;

    /// <summary>How long it has shown no activity. Null until that is known.</summary>
    public TimeSpan? QuietFor => Volatile.Read(ref _lastActiveTicks) is > 0 and var active ? new(registry.Time.GetUtcNow().UtcTicks - active) : null;

    /// <returns>Empty if it was cancelled first.</returns>
    public async Task<IReadOnlyList<FleetChange>> UntilChangeAsync(TimeSpan wait, CancellationToken cancellation)
    {
        using var connection = new InstanceConnection(registry, instance, wait, NoProgress.Instance, cancellation);
        connection.Events.Listener = Hear;
        connection.AttachTo(instance);
        try
        {
            var quietFor = await connection.AttachAsync(current => TimeSinceStoredActivityAsync(current, connection.Token));
            _lastActiveTicks = (registry.Time.GetUtcNow() - quietFor).UtcTicks;
            while (true)
            {
                var changes = await connection.RetryAsync(current => FindChangesAsync(connection, current));
                if (changes.Count > 0)
                    return changes;
                var pause = sessions.Min(session => session.Observer.LookAgainIn) ?? Poll;
                await _mayHaveChanged.WaitAsync(Durations.Min(pause, Poll), connection.Token);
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

    private static async Task<TimeSpan> TimeSinceStoredActivityAsync(Instance current, CancellationToken cancellation)
    {
        var workload = await current.GetWorkloadAsync(cancellation);
        var times = await Task.WhenAll(workload.Running.Select(running => LastTouchedAsync(running.Session.Id)));
        return times.Length == 0 ? TimeSpan.Zero : current.Link.RemoteNow - times.Max();

        async Task<DateTimeOffset> LastTouchedAsync(string sessionId) =>
            await current.Client.GetLastStepAsync(sessionId, cancellation) is { Messages: [var step] }
                ? step.Touched
                : (await current.Client.GetSessionAsync(sessionId, cancellation)).Updated;
    }

    private void Hear(TurnEvent? heard)
    {
        if (heard is not (null or FolderUsed))
            Volatile.Write(ref _lastActiveTicks, registry.Time.GetUtcNow().UtcTicks);
        sessions.FirstOrDefault(session => session.SessionId == heard?.SessionId)?.Observer.Hear(heard);
        if (heard is null or StateChanged or ErrorRaised)
            _mayHaveChanged.Raise();
    }

    private async Task<IReadOnlyList<FleetChange>> FindChangesAsync(InstanceConnection connection, Instance current)
    {
        if (listens)
            await connection.Events.ListenAsync(current.Client, toAllFolders: current.Folders.Scope.OthersInUse().Count > 0);
        var workload = await current.GetWorkloadAsync(connection.Token);
        List<FleetChange> changes = [];
        foreach (var session in sessions)
        {
            if (await session.CheckAsync(current, workload.Of(session.SessionId), connection.Clock) is { } verdict)
                changes.Add(new(current, session.SessionId, verdict));
        }

        return changes;
    }
}
