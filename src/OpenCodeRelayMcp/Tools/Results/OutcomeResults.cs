using OpenCodeRelayMcp.Turns;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Turns an outcome into a result, and notes what the caller now knows.</summary>
internal sealed class OutcomeResults(Pager pager, Handouts handouts)
{
    /// <param name="order">Null when the call only followed a turn.</param>
    public ToolResult ToResult(Outcome outcome, Order? order)
    {
        var status = outcome.Verdict.Kind switch
        {
            OutcomeKind.Failed or OutcomeKind.LinkLost => CallStatus.Failed,
            OutcomeKind.Waiting or OutcomeKind.StillRunning => CallStatus.Pending,
            _ => CallStatus.Done,
        };
        handouts.Told(outcome.Work?.Requests ?? []);
        if (outcome.SessionId is { } session)
            NoteWhatGoesOn(outcome, session);

        var summary = OutcomeText.Of(outcome, order);
        var cursor = new Cursor(View.Reply, outcome.SessionId ?? "", Position.Newest) { BackTo = outcome.StartId };
        return new(status, pager.Fit(null, outcome.Reply, summary, outcome.Instance.Name, cursor))
        {
            Reply = outcome.Reply,
            Summary = summary,
            Data = () => ResultData.Of(outcome),
        };
    }

    private void NoteWhatGoesOn(Outcome outcome, string sessionId)
    {
        if (outcome.Verdict.Kind == OutcomeKind.StillRunning)
            handouts.LeftRunning(outcome.Instance, new(sessionId, []));
        else if (outcome is { Verdict.Kind: not OutcomeKind.LinkLost, Work: { HasBackgroundWork: true, Requests: [] } work })
            handouts.LeftRunning(outcome.Instance, Watched.Of(work));
        else
            handouts.Collected(outcome.Instance, sessionId);
    }
}
