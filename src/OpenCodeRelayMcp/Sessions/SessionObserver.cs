using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>What was known when a look began. The defaults fit a look that reads the status first, and then the messages.</summary>
/// <param name="HadStopped">The turn had started, and the session had gone idle since.</param>
/// <param name="IsLate">The caller's time is up, so it cannot wait long for a reply to close.</param>
internal readonly record struct Look(TimeSpan At, bool HadStarted = true, bool HadStopped = true, bool IsLate = false);

/// <summary>
/// Says whether a session's turn is over and how it ended, for every tool and for <c>watch</c>. It has no socket and no clock.
/// A look's status and messages are read at slightly different moments, so whatever could come from that alone must be seen twice.
/// </summary>
internal sealed class SessionObserver(Timeouts timeouts)
{
    private const string DeadTurn = "the turn broke off and nothing is running it: "
        + "OpenCode was stopped or restarted, or the turn was stopped between two steps";

    public static readonly TimeSpan ToWindDown = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan ToStart = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ToRecover = TimeSpan.FromMilliseconds(500);

    private TimeSpan? _idleSince;
    private TimeSpan _idleBeforeCut;
    private TimeSpan _idleFor;
    private (string? Start, int? Replies) _seenWhenIdle;

    /// <summary>Some commands only change a setting.</summary>
    public bool MayStartNoTurn { get; init; }

    /// <summary>An error from the stream. It explains a turn that stored no ending, and no other.</summary>
    public string? Error { get; set; }

    /// <summary>Whether this instance was seen to run the turn, or was sent its prompt.</summary>
    public bool RanHere { get; set; }

    /// <summary>Set while the session is idle and has no verdict yet, for which no event may come.</summary>
    public TimeSpan? LookAgainIn { get; private set; }

    /// <summary>For a caller that looks at an idle session once. The time since the turn last moved stands in for further looks.</summary>
    /// <returns>Null if it is too early to say.</returns>
    public Verdict? Glance(Turn turn, DateTimeOffset remoteNow) => JudgeIdle(turn, new Look(At: default), remoteNow - turn.LastMoved);

    public void Hear(TurnEvent? heard)
    {
        if (heard is ErrorRaised error)
            Error ??= error.Reason;
        else if (heard is SessionBusy)
            Error = null;
    }

    /// <summary>
    /// OpenCode may be asleep during a cut, so that time does not count as idle. The time before it still does, or a
    /// flaky link would never allow a verdict.
    /// </summary>
    public void LinkBroke() => (_idleSince, _idleBeforeCut) = (null, _idleFor);

    /// <summary>For a look that found the session at work, and read no message.</summary>
    public void ForgetIdleTime() => (_idleSince, _idleBeforeCut, _idleFor, LookAgainIn) = (null, default, default, null);

    /// <param name="turn">Null while the delivered prompt is not stored.</param>
    /// <param name="answered">When the look ended.</param>
    public Verdict? Judge(Turn? turn, Work work, Look look, TimeSpan answered)
    {
        var seen = (turn?.Start.Id, turn?.Replies.Count);
        if (work.IsBusy || seen != _seenWhenIdle)
            ForgetIdleTime();
        (_seenWhenIdle, LookAgainIn) = (seen, null);
        if (turn is { IsClosed: true })
            return Conclude(turn);
        if (work.IsBusy)
        {
            RanHere = true;

            // Before the first reply, a request can only be a leftover of an earlier turn.
            var isWaiting = turn is { Replies.Count: > 0 } && work.Requests.Count > 0;
            return isWaiting ? new(OutcomeKind.Waiting) : null;
        }

        // A last step can be followed by more, so its messages count only if they were read after the session stopped.
        if (turn is { Ending: not null } && look.HadStopped)
            return Conclude(turn);
        if (_idleSince is { } since)
        {
            _idleFor = _idleBeforeCut + (look.At - since);
            if (JudgeIdle(turn, look, _idleFor) is { } verdict)
                return verdict;
        }

        _idleSince ??= answered;
        LookAgainIn = Durations.Max(_idleFor, ToRecover) / 2;
        return null;
    }

    private Verdict? JudgeIdle(Turn? turn, Look look, TimeSpan idleFor)
    {
        if (turn is { HasEnded: true } or { IsClosed: true })
            return Conclude(turn);

        // OpenCode 1 reports idle before it has closed a failed reply, and passes over a prompt that comes in between.
        var toClose = look.IsLate ? Durations.Min(timeouts.Close, ToWindDown) : timeouts.Close;
        if (turn is { Replies: [.., { Completed: false }] })
            return idleFor >= toClose ? Conclude(turn) : null;
        if (Error is not null)
            return idleFor >= ToRecover ? new(OutcomeKind.Failed, Error) { StoredNothing = turn is null } : null;

        // A prompt that is not stored can be with a plugin for any length of time, so waiting never makes it a failure.
        if (turn is null)
            return MayStartNoTurn && idleFor >= ToWindDown ? new(OutcomeKind.Finished, "the command started no turn") : null;
        if (look.HadStarted || turn.Replies.Count > 0)
            return idleFor >= ToWindDown ? Conclude(turn) : null;
        return idleFor >= ToStart
            ? new(OutcomeKind.Failed, $"OpenCode stored the prompt, but no turn had started {ToStart.TotalSeconds:0} s later; its log may say why")
            : null;
    }

    private Verdict Conclude(Turn turn) => turn switch
    {
        { Ending.Kind: EndingKind.Finished } => new(OutcomeKind.Finished, turn.Ending.Reason),
        { Ending.Kind: EndingKind.Failed } => new(OutcomeKind.Failed, turn.Ending.Reason ?? "OpenCode gave no reason"),
        { Ending.Kind: EndingKind.Aborted } => new(OutcomeKind.Aborted),
        { Ending: { } ending } => throw new UnreachableException($"{ending.Kind} has no verdict"),
        { RefusedCall: { } call } => new(OutcomeKind.Finished, $"the agent stopped because its {call.Name} call was rejected"),
        { IsClosed: true } => new(OutcomeKind.Failed, "the turn broke off, and the session has gone on to another prompt"),
        _ when Error is not null => new(OutcomeKind.Failed, Error),
        _ when !RanHere => new(OutcomeKind.Failed, "the turn is unfinished, and is not running here") { MayRunElsewhere = true },
        { Replies: [] } => new(OutcomeKind.Failed, "the turn stopped before the agent had replied"),
        _ => new(OutcomeKind.Failed, DeadTurn),
    };
}
