using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>
/// Says from stored state alone whether a turn has reached an outcome. The status and the messages of one look
/// are read at slightly different moments, so whatever could come from that alone must be seen twice.
/// </summary>
/// <param name="mayStartNoTurn">Some commands only change a setting.</param>
internal sealed class TurnJudge(bool mayStartNoTurn)
{
    public const string DeadTurn = "the turn broke off and nothing is running it: OpenCode was stopped or restarted";

    private static readonly TimeSpan ToStart = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan ToWindDown = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ToRecover = TimeSpan.FromMilliseconds(500);

    private TimeSpan? _idleSince;
    private int _repliesWhenIdle;

    /// <summary>The last error in the stream. It explains a turn that stored nothing, and no other.</summary>
    public string? Error { get; set; }

    public void StartOver() => _idleSince = null;

    public static Verdict Conclude(Turn turn) => turn switch
    {
        { Ending.Kind: EndingKind.Failed } => new(OutcomeKind.Failed, turn.Ending.Reason ?? "OpenCode gave no reason"),
        { Ending.Kind: EndingKind.Aborted } => new(OutcomeKind.Aborted),
        { Ending: { } ending } => new(OutcomeKind.Finished, ending.Reason),
        { RefusedCall: { } call } => new(OutcomeKind.Finished, $"the agent stopped because its {call.Name} call was rejected"),
        { IsOvertaken: true, Replies: [] or [.., { Completed: true }] } =>
            new(OutcomeKind.Failed, "another prompt reached the session, and the agent went on with that one before it had answered this"),
        _ => new(OutcomeKind.Failed, DeadTurn),
    };

    /// <param name="turn">Null while the delivered prompt is not stored.</param>
    /// <param name="hadStarted">The turn was known to have started before this look began.</param>
    public Verdict? Judge(Turn? turn, Work work, bool hadStarted, TimeSpan asked, TimeSpan answered)
    {
        if (turn is { IsClosed: true })
            return Conclude(turn);
        if (work.IsBusy)
        {
            StartOver();

            // Before the first reply, a request can only be a leftover of an earlier turn.
            return turn is { Replies.Count: > 0 } && work.Requests.Count > 0 ? new(OutcomeKind.Waiting) : null;
        }

        if (turn is { Ending: not null } && hadStarted)
            return Conclude(turn);
        var replies = turn?.Replies.Count ?? -1;
        if (_idleSince is not { } idleSince || replies != _repliesWhenIdle)
        {
            (_idleSince, _repliesWhenIdle) = (answered, replies);
            return null;
        }

        var idleFor = asked - idleSince;
        return turn switch
        {
            { HasEnded: true } => Conclude(turn),
            _ when Error is not null => idleFor >= ToRecover ? new(OutcomeKind.Failed, Error) : null,
            { Replies.Count: > 0 } => idleFor >= ToWindDown ? Conclude(turn) : null,
            null when mayStartNoTurn => idleFor >= ToWindDown ? new(OutcomeKind.Finished, "the command started no turn") : null,
            _ when hadStarted => idleFor >= ToWindDown ? new(OutcomeKind.Failed, "the turn stopped before the agent had replied") : null,
            _ => idleFor >= ToStart ? new(OutcomeKind.Failed, $"OpenCode accepted the prompt, but no turn had started {ToStart.TotalSeconds:0} s later; its log may say why") : null,
        };
    }
}
