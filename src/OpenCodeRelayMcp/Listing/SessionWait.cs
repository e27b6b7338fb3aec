using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Listing;

/// <summary>A session whose work is to be waited for.</summary>
/// <param name="JobIds">Empty if a turn or a subagent is what is waited for.</param>
internal sealed record AwaitedSession(string SessionId, IReadOnlyList<string> JobIds)
{
    public static AwaitedSession Of(Work work) =>
        new(work.SessionId, work.IsAnythingRunning ? [] : [.. work.Jobs.Select(job => job.Id)]);
}

/// <summary>Says when one awaited session has news.</summary>
/// <param name="wasShown">Whether the caller knows of a request already.</param>
internal sealed class SessionWait(AwaitedSession awaited, Func<Request, bool> wasShown, UnstartedPrompts unstarted, Timeouts timeouts)
{
    private const int PageSize = 10;

    /// <summary>A job ends a moment before it wakes the agent.</summary>
    private static readonly TimeSpan ToBeWoken = TimeSpan.FromSeconds(2);

    private bool _hasRun = awaited.JobIds.Count == 0;
    private TimeSpan? _jobEnded;

    public string SessionId => awaited.SessionId;

    public SessionObserver Observer { get; } = new(timeouts) { RanHere = true };

    /// <returns>Null while there is no news.</returns>
    public async Task<Verdict?> CheckAsync(Instance instance, Work work, CallClock clock)
    {
        if (!work.Requests.All(wasShown))
            return new(OutcomeKind.Waiting);
        _hasRun |= work.IsAnythingRunning;
        if (!awaited.JobIds.All(id => work.Jobs.Any(job => job.Id == id)))
            _jobEnded ??= clock.Now;
        var mayBeOver = _hasRun || clock.Now - _jobEnded >= ToBeWoken;
        if (work.IsAnythingRunning || !mayBeOver)
        {
            Observer.ForgetIdleTime();
            return null;
        }

        var look = new Look(clock.Now);

        // The last step nearly always shows how a turn ended, and the prompt before it may hold files.
        var limit = unstarted.Of(instance).Count > 0 ? PageSize : 1;
        var newest = await instance.AskAsync(
            client => client.GetMessagesAsync(SessionId, limit, page: null, withToolOutput: false, clock.Token).UnlessMissing(), clock.Token);
        if (newest is null)
            return new(OutcomeKind.Failed, "the session was deleted");
        if (unstarted.Find(instance, SessionId, newest) is not null)
            return null;
        var history = new MessageHistory(instance.Client, SessionId, PageSize) { NewestPage = newest };
        var turn = await history.EndOfLatestTurnAsync(Position.Newest, clock.Token);
        return turn is null ? new(OutcomeKind.Finished) : Observer.Judge(turn, work, look, clock.Now);
    }
}
