using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What follows the agent's words: one line of facts, then whatever the caller has to know or do.</summary>
internal static class OutcomeText
{
    private const int MostAddedMessages = 5;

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
        outcome.Turn is { } turn ? AddedMessages(turn) : null,
        outcome.Turn?.Messages.LastOrDefault(message => message.MovedTo is not null)?.MovedTo is { } folder ? $"The session moved to {folder.OneLine()}." : null,
        WorkToShow(outcome) is { } work ? WorkText.Of(outcome.Instance, work) : null,
        Lines.Warning(outcome.Instance),
    ]);

    public static string Line(Outcome outcome)
    {
        var replies = outcome.Turn?.Replies ?? [];
        var tools = (outcome.Turn?.Tools ?? []).GroupBy(tool => tool.Name).Select(calls => calls.Count() == 1 ? calls.Key : $"{calls.Key}×{calls.Count()}").ToList();
        var files = outcome.Turn?.ChangedFiles ?? [];
        return $"[{Lines.Dotted(
            outcome.Verdict.Kind.Name(),
            outcome.Instance.Name,
            outcome.SessionId is { } session ? $"session {session.OneLine()}" : null,
            tools.Count > 0 ? $"tools: {Words.List(tools, 6)}" : null,
            files.Count > 0 ? $"changed: {Words.List(files, 5)}" : null,
            Lines.Spent(Lines.Total(replies)))}]";
    }

    // Before a turn's first reply, a request can only be a leftover of an earlier one.
    private static Work? WorkToShow(Outcome outcome) => outcome switch
    {
        { Verdict.Kind: OutcomeKind.LinkLost } => null,
        { Turn.Replies.Count: > 0 } or { Work.IsBusy: false } => outcome.Work,
        _ => null,
    };

    private static string AddedMessages(Turn turn) => Lines.Join(
    [
        .. turn.Added.Take(MostAddedMessages).Select(added => AddedMessage(turn, added)),
        turn.Added.Count > MostAddedMessages ? $"{turn.Added.Count - MostAddedMessages} more were added; read shows them." : null,
    ]);

    private static string AddedMessage(Turn turn, Message added) =>
        $"A message was added to this turn: {Words.Quote(added.Text.OneLine(200))}.{(turn.HasSeen(added) ? "" : " The agent has not answered it.")}";

    private static string NotStarted(Outcome outcome, Order? order)
    {
        var (subject, pickUp) = (Subject(order), Lines.PickUp(outcome.Instance, outcome.SessionId));
        var whatHappened = outcome.Delivery switch
        {
            DeliveryState.Delivered => $"{subject} was accepted, and may still start: OpenCode is loading, or a plugin is working on it. Do not send it again.",
            DeliveryState.InFlight => $"{subject} was sent, and may still start: OpenCode is preparing it, as it does for a slow shell template or plugin. "
                + "Do not send it again. OpenCode may cancel it if the link breaks or this server exits first.",
            _ => $"The link broke while {subject.ToLowerInvariant()} was being sent, and it has not started. It may or may not have been delivered: "
                + "a plugin or a shell template could still be working on it, so it was not sent again. Send it again only if it does not show.",
        };
        return $"{whatHappened} Until it starts, read may show only what came before it. Check with {pickUp}";
    }

    private static string Subject(Order? order) => order switch
    {
        AnswerOrder => "The answer",
        PromptOrder { Kind: not PromptKind.Text } => "The command",
        _ => "The prompt",
    };

    private static string? Explain(Outcome outcome, Order? order)
    {
        var reason = outcome.Verdict.Reason?.OneLine(1200).TrimEnd('.');
        var pickUp = Lines.PickUp(outcome.Instance, outcome.SessionId);
        return outcome.Verdict.Kind switch
        {
            _ when outcome.Verdict.MayStillStart => NotStarted(outcome, order),
            _ when outcome is { Verdict.MayRunElsewhere: true, Turn: { } turn } => Lines.NotRunningHere(outcome.Instance, turn),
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
        var subject = Subject(order);
        return outcome.Delivery switch
        {
            _ when order is null => null,
            DeliveryState.Delivered => $"{subject} was delivered.",
            DeliveryState.NotSent => $"{subject} was not delivered, so it is safe to send again.",
            _ => $"{subject} may or may not have been delivered; check with read.",
        };
    }
}
