using OpenCode.Client;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What follows the agent's words: one line of facts, then whatever the caller has to know or do.</summary>
internal static class OutcomeText
{
    public static string Name(this OutcomeKind kind) => kind switch
    {
        OutcomeKind.StillRunning => "still running",
        OutcomeKind.LinkLost => "link lost",
        _ => kind.ToString().ToLowerInvariant(),
    };

    public static string Of(Outcome outcome, Order? order) => Lines.Join(
    [
        Line(outcome),
        .. outcome.Remarks,
        Explain(outcome, order),
        outcome is { Verdict.Kind: not OutcomeKind.LinkLost, Work: { } work, Turn.Replies.Count: > 0 } ? WorkText.Of(outcome.Instance, work) : null,
    ]);

    public static string Line(Outcome outcome)
    {
        var replies = outcome.Turn?.Replies ?? [];
        var tools = (outcome.Turn?.Tools ?? []).GroupBy(tool => tool.Name).Select(calls => calls.Count() == 1 ? calls.Key : $"{calls.Key}×{calls.Count()}").ToList();
        var files = replies.SelectMany(reply => reply.ChangedFiles).Distinct().ToList();
        return $"[{Lines.Dotted(
            outcome.Verdict.Kind.Name(),
            outcome.Instance.Name,
            outcome.SessionId is { } session ? $"session {session.OneLine()}" : null,
            tools.Count > 0 ? $"tools: {Words.List(tools, 6)}" : null,
            files.Count > 0 ? $"changed: {Words.List(files, 5)}" : null,
            Lines.Spent(Lines.Total(replies)))}]";
    }

    private static string? Explain(Outcome outcome, Order? order)
    {
        var reason = outcome.Verdict.Reason?.OneLine(1200).TrimEnd('.');
        var pickUp = Lines.PickUp(outcome.Instance, outcome.SessionId);
        return outcome.Verdict.Kind switch
        {
            OutcomeKind.Failed => Lines.Join($"Failed: {reason}.", outcome.Turn is { HasEnded: true } ? null : Delivery(outcome, order)),
            OutcomeKind.LinkLost => Lines.Join(
                $"{outcome.Instance.Name} is unreachable: {reason}.",
                Delivery(outcome, order),
                outcome.Delivery == DeliveryState.NotSent ? null : $"When it is back, see how the turn went before sending anything again: {pickUp}"),
            OutcomeKind.StillRunning => $"{(order is PromptOrder ? "The prompt was delivered. " : "")}Do not send it again; get the whole reply with {pickUp}",
            OutcomeKind.Aborted when outcome.Turn is not null => "The turn was stopped before it had finished.",
            OutcomeKind.Finished when reason is not null => $"Note: {reason}.",
            OutcomeKind.Finished when outcome.Turn is { Start.IsCompaction: true } => "The session was compacted.",
            OutcomeKind.Finished when outcome is { Turn: not null, Reply: "" } => "The agent ended its turn without any text.",
            _ => null,
        };
    }

    private static string? Delivery(Outcome outcome, Order? order)
    {
        var subject = order is AnswerOrder ? "The answer" : order is PromptOrder { Kind: not PromptKind.Text } ? "The command" : "The prompt";
        return outcome.Delivery switch
        {
            _ when order is null => null,
            DeliveryState.Delivered => $"{subject} was delivered.",
            DeliveryState.NotSent => $"{subject} was not delivered, so it is safe to send again.",
            _ => $"{subject} may or may not have been delivered; check with read.",
        };
    }
}
