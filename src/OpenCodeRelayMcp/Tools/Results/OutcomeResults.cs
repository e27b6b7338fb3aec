using System.Diagnostics;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Listing;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Turns an outcome into a result, and notes what the caller now knows.</summary>
internal sealed class OutcomeResults(Pager pager, ReportedWork reported, CallSyntax calls)
{
    /// <param name="order">Null when the call only followed a turn.</param>
    public ToolResult ToResult(Outcome outcome, SendOrder? order)
    {
        var status = outcome.Verdict.Kind switch
        {
            OutcomeKind.Failed or OutcomeKind.LinkLost => CallStatus.Failed,
            OutcomeKind.Waiting or OutcomeKind.StillRunning => CallStatus.Pending,
            OutcomeKind.Finished or OutcomeKind.Aborted => CallStatus.Done,
            _ => throw new UnreachableException($"{outcome.Verdict.Kind} has no status"),
        };
        reported.NoteRequests(outcome.Work?.Requests ?? []);
        if (outcome.SessionId is { } session)
            NoteWhatGoesOn(outcome, session);

        var summary = new OutcomeText(calls, outcome, order).ToString();
        var cursor = new Cursor(View.Reply, outcome.SessionId ?? "", Position.Newest) { BackTo = outcome.StartId };
        return new(status, pager.Fit(null, outcome.Reply, summary, outcome.Instance.Name, cursor))
        {
            Reply = outcome.Reply,
            Summary = summary,
            Data = () => TurnData.Of(outcome),
        };
    }

    private void NoteWhatGoesOn(Outcome outcome, string sessionId)
    {
        if (outcome.Verdict.Kind == OutcomeKind.StillRunning)
            reported.NoteLeftRunning(outcome.Instance, new(sessionId, []));
        else if (outcome is { Verdict.Kind: not OutcomeKind.LinkLost, Work: { HasBackgroundWork: true, Requests: [] } work })
            reported.NoteLeftRunning(outcome.Instance, AwaitedSession.Of(work));
        else
            reported.NoteEnded(outcome.Instance, sessionId);
    }
}
