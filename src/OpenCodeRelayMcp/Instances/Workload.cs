using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <param name="Chain">The session's own id, then its parent's, up to the root.</param>
internal sealed record RunningSession(BusySession Session, IReadOnlyList<string> Chain);

/// <summary>Everything that one instance is doing, with each subagent's work counted toward its ancestors.</summary>
internal sealed record Workload(IReadOnlyList<RunningSession> Running, IReadOnlyList<Request> Requests)
{
    public IEnumerable<Work> ByRoot => Running.Select(running => running.Chain[^1]).Distinct().Select(Of);

    public Work Of(string sessionId)
    {
        var family = Running.Where(running => running.Chain.Contains(sessionId)).Select(running => running.Session).ToList();
        return new(sessionId, family.Exists(session => session.Id == sessionId))
        {
            Subagents = [.. family.Select(session => session.Id).Where(id => id != sessionId)],
            Requests = [.. Requests.Where(request => family.Exists(session => session.Id == request.SessionId))],
            Retry = family.Select(session => session.Retry).FirstOrDefault(retry => retry is not null),
        };
    }
}

/// <summary>What one session and its descendants are doing.</summary>
/// <param name="IsBusy">The session's own turn is running. Subagents can go on in the background without it.</param>
internal sealed record Work(string SessionId, bool IsBusy)
{
    public IReadOnlyList<string> Subagents { get; init; } = [];

    public IReadOnlyList<Request> Requests { get; init; } = [];

    public Retry? Retry { get; init; }

    public bool IsAnythingRunning => IsBusy || Subagents.Count > 0;

    public InstanceState State =>
        Requests.Count > 0 ? InstanceState.Waiting
        : Retry is not null ? InstanceState.Retrying
        : IsAnythingRunning ? InstanceState.Busy
        : InstanceState.Idle;
}
