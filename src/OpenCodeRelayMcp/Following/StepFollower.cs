using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>A session's latest turn at one moment.</summary>
/// <param name="Outcome">Its turn may begin at the last step that the caller had seen finished.</param>
/// <param name="Seen">For the next call: that step's id, and a checksum of all that can still change.</param>
internal sealed record Glimpse(Outcome Outcome, Session Session, string Seen);

/// <summary>Follows a session for a display, until its latest turn differs from what was seen. It reads no finished step twice but the last.</summary>
/// <param name="seen">Null if nothing was.</param>
internal sealed class StepFollower(InstanceConnection connection, string? seen, TimeSpan wait)
{
    private const char Separator = ' ';

    /// <summary>Ends <c>seen</c> once a prompt had files, so that a new process too keeps clear of that prompt.</summary>
    private const string NearFiles = " files";

    private const int FirstPage = 10;
    private const int LaterPage = 3;

    /// <summary>Reasoning and a command's output raise events all the time.</summary>
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(600);

    private static readonly TimeSpan WithoutEvents = TimeSpan.FromSeconds(4);

    private readonly WakeSignal _mayHaveChanged = new(connection.Registry.Time);
    private readonly bool _isNearFiles = seen?.EndsWith(NearFiles, StringComparison.Ordinal) == true;
    private volatile string? _sessionId;

    /// <param name="session">Null for the default session.</param>
    /// <returns>Null if there is no session.</returns>
    public async Task<Glimpse?> FollowAsync(string? session)
    {
        connection.Clock.StopAt(wait + connection.Timeouts.Call);
        connection.Events.Listener = Hear;
        while (true)
        {
            var (began, wasListening) = (connection.Clock.Now, connection.Events.IsListening);
            var glimpse = await LookAsync(session);
            if (glimpse is null || glimpse.Seen != seen || connection.Clock.Now >= wait)
                return glimpse;

            // No event comes for what happened before the subscription stood, or for the last touches to a turn that has stopped.
            await connection.Events.ListenAsync(connection.Client);
            var isClosing = glimpse.Outcome is { Verdict.Kind: OutcomeKind.StillRunning, Work.IsBusy: false };
            if (wasListening && connection.Events.IsListening && !isClosing)
                await connection.WithinTimeAsync(_mayHaveChanged.WaitAsync(Durations.Min(WithoutEvents, wait - connection.Clock.Now), connection.Token));
            await connection.PauseAsync(Durations.Max(began + BetweenLooks - connection.Clock.Now, TimeSpan.Zero));
            _mayHaveChanged.Lower();
        }
    }

    /// <summary>The turn before the one that a message starts. Its outcome has no turn at the start of the session.</summary>
    public async Task<Glimpse> LookBeforeAsync(string? session, string messageId)
    {
        var open = await new SessionFinder(connection).FindExistingAsync(session);
        var before = new Position(Page: null, messageId, Inclusive: false);
        var window = await connection.RetryAsync(instance => open.History(instance.Client).TryReadTurnsAsync(before, _ => true, connection.Token))
            ?? throw new CallException("That turn is gone from the session. Load it again.");
        var turn = new Transcript(connection.Instance.TurnRules, window.Messages).Latest is { } found ? found with { IsClosed = true } : null;
        return ToGlimpse(open, turn, new(open.Session.Id, IsBusy: false));
    }

    /// <summary>Where the next look must begin: at the last step that has finished, and if possible after any prompt with files.</summary>
    private static Message FirstToReadAgain(Turn turn)
    {
        var afterFiles = turn.Messages.Reverse().TakeWhile(message => !message.Attached.Any()).Reverse().ToList();
        var firstStepAfter = afterFiles.Count < turn.Messages.Count ? afterFiles.Find(message => message.Kind == MessageKind.Reply) : null;
        return turn.Replies.LastOrDefault(reply => reply.Completed || ReferenceEquals(reply, firstStepAfter)) ?? turn.Start;
    }

    private string Summarise(Outcome outcome, Work work, Session session)
    {
        var turn = outcome.Turn;
        var settled = turn is null ? null : FirstToReadAgain(turn);
        var since = turn?.Messages.SkipWhile(message => message.Id != settled?.Id) ?? [];
        object?[] facts =
        [
            session.Id, session.Title, session.UndoneFrom, outcome.Verdict.Kind, work.State, work.Retry?.Attempt, work.Jobs.Count, outcome.OthersHeld.Count,
            .. work.Requests.Select(request => request.Id),
            .. since.Select(message => $"{message.Id} {message.Text.Length} {message.ChangedFiles.Count}"),
            .. since.SelectMany(message => message.Parts.OfType<ToolPart>()).Select(tool => $"{tool.Status} {tool.Subject.Length}"),
        ];
        var warning = _isNearFiles || outcome.Attached.Count > 0 ? NearFiles : "";
        return $"{settled?.Id ?? "-"}{Separator}{Checksum.Of(string.Join('\n', facts)):x}{warning}";
    }

    /// <summary>Another session's change of state may be a subagent's request.</summary>
    private void Hear(TurnEvent? heard)
    {
        if (heard is null or StateChanged || (heard is not TextDelta && heard.SessionId == _sessionId))
            _mayHaveChanged.Raise();
    }

    private async Task<Glimpse?> LookAsync(string? session)
    {
        var finder = new SessionFinder(connection) { PageSize = seen is null ? FirstPage : LaterPage, ReadsStepByStep = _isNearFiles };
        if (await finder.FindToShowAsync(session) is not { } open)
            return null;
        _sessionId = open.Session.Id;
        var turn = await new SessionReader(connection, open).LatestTurnSinceAsync(seen?.Split(Separator)[0]);
        return ToGlimpse(open, turn, open.Work);
    }

    private Glimpse ToGlimpse(OpenSession open, Turn? turn, Work work)
    {
        var outcome = new Outcome(Judge(turn, work) ?? new(OutcomeKind.StillRunning), connection.Instance, DeliveryState.Delivered)
        {
            SessionId = open.Session.Id,
            Worktree = connection.Place.Worktree,
            Turn = turn,
            Work = work,
            OthersHeld = open.Held,
        };
        return new(outcome, open.Session, Summarise(outcome, work, open.Session));
    }

    private Verdict? Judge(Turn? turn, Work work)
    {
        var observer = new SessionObserver(connection.Timeouts);
        if (work.IsBusy)
            return observer.Judge(turn, work, new Look(connection.Clock.Now), connection.Clock.Now);
        return turn is null ? new(OutcomeKind.Finished) : observer.Glance(turn, connection.Instance.Link.RemoteNow);
    }
}
