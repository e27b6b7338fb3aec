using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <param name="Ancestry">The session's own id, then its parent's, up to the root.</param>
internal sealed record RunningSession(BusySession Session, IReadOnlyList<string> Ancestry);

/// <param name="Ancestry">As for a <see cref="RunningSession"/>.</param>
internal sealed record RunningJob(BackgroundJob Job, IReadOnlyList<string> Ancestry);

/// <summary>Everything that one instance is doing, with each subagent's work counted toward its ancestors.</summary>
internal sealed record Workload(
    IReadOnlyList<RunningSession> Running, IReadOnlyList<Request> Requests, IReadOnlyList<RunningJob> Jobs)
{
    public static Workload None { get; } = new([], [], []);

    public IEnumerable<Work> ByRoot => Running.Select(running => running.Ancestry[^1])
        .Concat(Jobs.Select(job => job.Ancestry[^1]))
        .Distinct()
        .Select(Of);

    /// <summary>What an MCP server asks outside any turn.</summary>
    public IEnumerable<Request> RequestsOutsideTurns => Requests.Where(request => AncestryOf(request.SessionId).Count == 0);

    /// <summary>The state that most needs attention.</summary>
    public InstanceState State
    {
        get
        {
            if (Requests.Count > 0)
                return InstanceState.Waiting;
            return ByRoot.Select(work => work.State).Append(InstanceState.Idle).Min();
        }
    }

    /// <returns>Empty for a session that is not running.</returns>
    public IReadOnlyList<string> AncestryOf(string? sessionId) =>
        Running.FirstOrDefault(running => running.Session.Id == sessionId)?.Ancestry ?? [];

    public Work Of(string sessionId)
    {
        var family = Running.Where(running => running.Ancestry.Contains(sessionId)).Select(running => running.Session).ToList();
        var familyIds = family.ConvertAll(session => session.Id);
        return new(sessionId, IsBusy: familyIds.Contains(sessionId))
        {
            OtherFolder = (family.Find(session => session.Id == sessionId) ?? family.FirstOrDefault())?.OtherFolder,
            Subagents = familyIds.FindAll(id => id != sessionId),
            Requests = [.. Requests.Where(request => familyIds.Contains(request.SessionId)).DistinctBy(request => request.Id)],
            Retry = family.Select(session => session.Retry).FirstOrDefault(retry => retry is not null),
            Jobs = [.. Jobs.Where(running => running.Ancestry.Contains(sessionId)).Select(running => running.Job)],
        };
    }
}

/// <summary>What one session and its descendants are doing.</summary>
/// <param name="IsBusy">The session's own turn is running. Subagents can go on in the background without it.</param>
internal sealed record Work(string SessionId, bool IsBusy)
{
    /// <summary>Where it is running, unless that is the instance's own folder.</summary>
    public string? OtherFolder { get; init; }

    public IReadOnlyList<string> Subagents { get; init; } = [];

    public IReadOnlyList<Request> Requests { get; init; } = [];

    public Retry? Retry { get; init; }

    /// <summary>These do not make a session busy: it takes messages meanwhile, and a job may be a server that never exits.</summary>
    public IReadOnlyList<BackgroundJob> Jobs { get; init; } = [];

    public bool IsAnythingRunning => IsBusy || Subagents.Count > 0;

    /// <summary>Its own turn is over, and something that it started will wake it again.</summary>
    public bool HasBackgroundWork => !IsBusy && (Subagents.Count > 0 || Jobs.Count > 0);

    public InstanceState State => this switch
    {
        { Requests.Count: > 0 } => InstanceState.Waiting,
        { Retry: not null } => InstanceState.Retrying,
        { IsAnythingRunning: true } => InstanceState.Busy,
        _ => InstanceState.Idle,
    };
}
