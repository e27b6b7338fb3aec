using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Watching;

/// <summary>A session whose work is to be waited for.</summary>
/// <param name="JobIds">Empty if a turn or a subagent is what is waited for.</param>
internal sealed record WatchedSession(string SessionId, IReadOnlyList<string> JobIds)
{
    public static WatchedSession Of(Work work) =>
        new(work.SessionId, work.IsAnythingRunning ? [] : [.. work.Jobs.Select(job => job.Id)]);
}

/// <summary>Says when one watched session has news.</summary>
internal sealed class SessionWatch(
    WatchedSession watched, ReportedWork reported, UnstartedPrompts unstarted, TimeProvider time)
{
    /// <summary>A session goes idle a moment before its last message is final, and a job ends a moment before it wakes the agent.</summary>
    private static readonly TimeSpan ToSettle = TimeSpan.FromSeconds(2);

    private bool _hasRun = watched.JobIds.Count == 0;
    private long? _quietSince;

    public string SessionId => watched.SessionId;

    /// <summary>Nothing is running, and another check will shortly tell why.</summary>
    public bool IsSettling => _quietSince is not null;

    /// <returns>Null while there is no news.</returns>
    public async Task<Verdict?> CheckAsync(Instance instance, Work work, CancellationToken cancellation)
    {
        if (reported.HasUnreportedRequest(work))
            return new(OutcomeKind.Waiting);
        _hasRun |= work.IsAnythingRunning;
        var jobsGoOn = !_hasRun && watched.JobIds.All(id => work.Jobs.Any(job => job.Id == id));
        if (work.IsAnythingRunning || jobsGoOn)
        {
            _quietSince = null;
            return null;
        }

        _quietSince ??= time.GetTimestamp();
        var hasSettled = time.GetElapsedTime(_quietSince.Value) >= ToSettle;
        return _hasRun || hasSettled ? await HowItEndedAsync(instance, hasSettled, cancellation) : null;
    }

    private async Task<Verdict?> HowItEndedAsync(Instance instance, bool hasSettled, CancellationToken cancellation)
    {
        const int PageSize = 10;
        var newest = await instance.AskAsync(
            client => client.GetMessagesAsync(SessionId, PageSize, page: null, withToolOutput: false, cancellation).UnlessMissing(),
            cancellation);
        if (newest is null)
            return new(OutcomeKind.Failed, "the session was deleted");
        if (unstarted.Find(instance, SessionId, newest) is not null)
        {
            _quietSince = null;
            return null;
        }

        var history = new MessageHistory(instance.Client, SessionId, PageSize) { NewestPage = newest };
        var turn = await history.LatestTurnAsync(Position.Newest, cancellation);
        if (turn is null)
            return new(OutcomeKind.Finished);
        return turn.HasEnded || hasSettled ? TurnJudge.Conclude(turn, ranHere: true) : null;
    }
}
