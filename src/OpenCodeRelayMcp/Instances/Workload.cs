using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <param name="Chain">The session's own id, then its parent's, up to the root.</param>
internal sealed record RunningSession(BusySession Session, IReadOnlyList<string> Chain);

/// <param name="Chain">As for a <see cref="RunningSession"/>.</param>
internal sealed record RunningJob(BackgroundJob Job, IReadOnlyList<string> Chain);

/// <summary>Everything that one instance is doing, with each subagent's work counted toward its ancestors.</summary>
internal sealed record Workload(IReadOnlyList<RunningSession> Running, IReadOnlyList<Request> Requests, IReadOnlyList<RunningJob> Jobs)
{
    public IEnumerable<Work> ByRoot => Running.Select(running => running.Chain[^1]).Concat(Jobs.Select(job => job.Chain[^1])).Distinct().Select(Of);

    /// <summary>What an MCP server asks outside any turn.</summary>
    public IEnumerable<Request> RequestsOutsideTurns => Requests.Where(request => !Running.Any(running => running.Session.Id == request.SessionId));

    public InstanceState State => Requests.Count > 0 ? InstanceState.Waiting : ByRoot.Select(work => work.State).Append(InstanceState.Idle).Min();

    public Work Of(string sessionId)
    {
        var family = Running.Where(running => running.Chain.Contains(sessionId)).Select(running => running.Session).ToList();
        return new(sessionId, family.Exists(session => session.Id == sessionId))
        {
            Subagents = [.. family.Select(session => session.Id).Where(id => id != sessionId)],
            Requests = [.. Requests.Where(request => family.Exists(session => session.Id == request.SessionId)).DistinctBy(request => request.Id)],
            Retry = family.Select(session => session.Retry).FirstOrDefault(retry => retry is not null),
            Jobs = [.. Jobs.Where(running => running.Chain.Contains(sessionId)).Select(running => running.Job)],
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

    /// <summary>These do not make a session busy: it takes messages meanwhile, and a job may be a server that never exits.</summary>
    public IReadOnlyList<BackgroundJob> Jobs { get; init; } = [];

    public bool IsAnythingRunning => IsBusy || Subagents.Count > 0;

    /// <summary>Its own turn is over, and something that it started will wake it again.</summary>
    public bool HasBackgroundWork => !IsBusy && (Subagents.Count > 0 || Jobs.Count > 0);

    public InstanceState State =>
        Requests.Count > 0 ? InstanceState.Waiting
        : Retry is not null ? InstanceState.Retrying
        : IsAnythingRunning ? InstanceState.Busy
        : InstanceState.Idle;
}
