using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tools.Cards;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Why a call was refused, and the call to make instead.</summary>
internal sealed class RefusalText(CallSyntax calls)
{
    public string Of(CallException refusal) => refusal switch
    {
        SessionBusyException busy => $"{busy.Message} {NextStep(busy)}",
        UnknownNameException unknown => $"{unknown.Message} {NextStep(unknown)}",
        RequestNotPendingException notPending => $"{notPending.Message} {NextStep(notPending)}",
        UnprovenApprovalException unproven => Lines.Join(unproven.Message, calls.OnlyPersonAllows?.Of(unproven.Instance, unproven.RequestId, sessionId: null)),
        _ => refusal.Message,
    };

    private string NextStep(SessionBusyException busy)
    {
        var wait = calls.WaitForTurn(busy.Instance, busy.SessionId);
        var stop = calls.Call("send", busy.Instance.Name, ("session", busy.SessionId), ("abort", true));
        return $"To see it or wait for it: {wait}{calls.AfterCall(". ")}"
            + $"To stop it: {stop}{calls.AfterCall(". ")}"
            + $"To work beside it, use {calls.Argument("session", SendOrder.NewSession)}. "
            + $"To send this all the same, add {WaysIn(busy)}.";
    }

    private string WaysIn(SessionBusyException busy)
    {
        var interrupt = $"{calls.Argument("if_busy", "interrupt")} (stops the turn first)";
        if (!busy.CanSteer)
            return interrupt;
        var queue = busy.CanQueue ? "runs it next" : "needs OpenCode 2";
        return $"{calls.Argument("if_busy", "steer")} (adds it to the turn), {calls.Argument("if_busy", "queue")} ({queue}) or {interrupt}";
    }

    private string NextStep(UnknownNameException unknown) =>
        $"{calls.Call("instances", unknown.Instance.Name)}{calls.AfterCall(" ")}lists them.";

    private string NextStep(RequestNotPendingException notPending)
    {
        var name = notPending.Instance.Name;
        if (notPending.PendingOn is { } sibling)
            return $"It is pending on {sibling.Name}; answer it there.";
        if (notPending.OtherRequests.Count == 0)
            return $"Nothing is pending; {calls.Call("read", name)}{calls.AfterCall(" ")}shows what happened.";
        return $"Pending now: {Words.List(notPending.OtherRequests)}; {calls.Call("instances", name)}{calls.AfterCall(" ")}shows them.";
    }
}
