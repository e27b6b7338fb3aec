using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>
/// Says from stored state alone whether a turn is over, and how it ended. The status and the messages of one look
/// are read at slightly different moments, so whatever could come from that alone must be seen twice.
/// </summary>
/// <param name="mayStartNoTurn">Some commands only change a setting.</param>
internal sealed class TurnJudge(bool mayStartNoTurn)
{
    private const string DeadTurn = "the turn broke off and nothing is running it: "
        + "OpenCode was stopped or restarted, or the turn was stopped between two steps";

    private static readonly TimeSpan ToStart = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ToClose = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ToWindDown = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ToRecover = TimeSpan.FromMilliseconds(500);

    private TimeSpan? _idleSince;
    private TimeSpan _idleBeforeCut;
    private TimeSpan _idleFor;
    private int _repliesWhenIdle;

    /// <summary>The last error in the stream. It explains a turn that stored nothing, and no other.</summary>
    public string? Error { get; set; }

    /// <summary>Whether this instance was seen to run the turn, or was sent its prompt.</summary>
    public bool RanHere { get; set; }

    /// <summary>
    /// OpenCode may be asleep during a cut, so that time does not count as idle. The time before it still does, or a
    /// flaky link would never allow a verdict.
    /// </summary>
    public void LinkBroke() => (_idleSince, _idleBeforeCut) = (null, _idleFor);

    /// <summary>For a turn that this instance is not running.</summary>
    public static Verdict Conclude(Turn turn, bool ranHere) => turn switch
    {
        { Ending: { } ending } => VerdictOn(ending),
        { RefusedCall: { } call } => new(OutcomeKind.Finished, $"the agent stopped because its {call.Name} call was rejected"),
        { IsClosed: true } => new(OutcomeKind.Failed, "the turn broke off, and the session has gone on to another prompt"),
        _ when !ranHere => new(OutcomeKind.Failed, "the turn is unfinished, and is not running here") { MayRunElsewhere = true },
        { Replies: [] } => new(OutcomeKind.Failed, "the turn stopped before the agent had replied"),
        _ => new(OutcomeKind.Failed, DeadTurn),
    };

    /// <param name="turn">Null while the delivered prompt is not stored.</param>
    public Verdict? Judge(Turn? turn, Work work, Look look, TimeSpan answered)
    {
        if (turn is { IsClosed: true })
            return Conclude(turn, RanHere);
        if (work.IsBusy)
        {
            ForgetIdleTime();
            RanHere = true;

            // Before the first reply, a request can only be a leftover of an earlier turn.
            var isWaiting = turn is { Replies.Count: > 0 } && work.Requests.Count > 0;
            return isWaiting ? new(OutcomeKind.Waiting) : null;
        }

        // A last step can be followed by more, so its messages count only if they were read after the session stopped.
        if (turn is { Ending: not null } && look.HadStopped)
            return Conclude(turn, RanHere);
        var replies = turn?.Replies.Count ?? -1;
        if (replies != _repliesWhenIdle)
            ForgetIdleTime();
        if (_idleSince is not { } idleSince)
        {
            _idleSince = answered;
            _repliesWhenIdle = replies;
            return null;
        }

        _idleFor = _idleBeforeCut + (look.At - idleSince);
        return JudgeIdle(turn, look.HadStarted, _idleFor);
    }

    private static Verdict VerdictOn(Ending ending) => ending.Kind switch
    {
        EndingKind.Finished => new(OutcomeKind.Finished, ending.Reason),
        EndingKind.Failed => new(OutcomeKind.Failed, ending.Reason ?? "OpenCode gave no reason"),
        EndingKind.Aborted => new(OutcomeKind.Aborted),
        _ => throw new UnreachableException($"{ending.Kind} has no verdict"),
    };

    private void ForgetIdleTime() => (_idleSince, _idleBeforeCut, _idleFor) = (null, TimeSpan.Zero, TimeSpan.Zero);

    private Verdict? JudgeIdle(Turn? turn, bool hadStarted, TimeSpan idleFor)
    {
        if (turn is { HasEnded: true })
            return Conclude(turn, RanHere);
        if (Error is not null)
        {
            // OpenCode 1 reports idle before it has closed a failed reply, and passes over a prompt that comes in between.
            var isClosing = turn is { Replies: [.., { Completed: false }] };
            return idleFor >= (isClosing ? ToClose : ToRecover) ? new(OutcomeKind.Failed, Error) : null;
        }

        // A prompt that is not stored can be with a plugin for any length of time, so waiting never makes it a failure.
        if (turn is null)
            return mayStartNoTurn && idleFor >= ToWindDown ? new(OutcomeKind.Finished, "the command started no turn") : null;
        if (hadStarted || turn.Replies.Count > 0)
            return idleFor >= ToWindDown ? Conclude(turn, RanHere) : null;
        if (idleFor < ToStart)
            return null;
        return new(
            OutcomeKind.Failed,
            $"OpenCode stored the prompt, but no turn had started {ToStart.TotalSeconds:0} s later; its log may say why");
    }
}

/// <summary>What was known when a look began.</summary>
/// <param name="HadStopped">The turn had started, and the session had gone idle since.</param>
/// <param name="WasSent">The prompt's request was no longer open.</param>
internal readonly record struct Look(TimeSpan At, bool HadStarted, bool HadStopped, bool WasSent);
