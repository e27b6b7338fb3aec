using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What follows the agent's words: one line of facts, then whatever the caller has to know or do.</summary>
/// <param name="order">Null when the call only followed a turn.</param>
internal sealed class OutcomeText(CallSyntax calls, Outcome outcome, SendOrder? order)
{
    private const int MostAddedMessages = 5;

    private string? Reason => outcome.Verdict.Reason?.OneLine(1200).TrimEnd('.');

    private string WaitCall => calls.WaitForTurn(outcome.Instance, outcome.SessionId);

    private string Subject => order switch
    {
        AnswerOrder => "The answer",
        PromptOrder { Kind: not PromptKind.Text } => "The command",
        _ => "The prompt",
    };

    public static string FactsLine(Outcome outcome) => $"[{Lines.Dotted(Facts(outcome))}]";

    public override string ToString() => Lines.Join(
    [
        FactsLine(outcome),
        .. outcome.Remarks,
        PlacementText.Of(outcome),
        Explanation(),
        .. WhatElseHappened(outcome.Turn),
        PicturesProduced(),
        .. PlacementText.Of(outcome.OthersHeld, isBusy: outcome.Work?.IsBusy == true),
        outcome.HasGoneOn ? $"The session has gone on to another turn. Get its reply with {WaitCall}" : null,
        WorkThatGoesOn(),
        Lines.Warning(outcome.Instance),
    ]);

    private static IEnumerable<string?> Facts(Outcome outcome)
    {
        yield return outcome.Verdict.Kind.Name();
        yield return outcome.Instance.Name;
        yield return Lines.InWorktree(outcome.Worktree);
        if (outcome.SessionId is { } session)
            yield return $"session {session.OneLine()}";
        if (outcome.Attached is [_, ..] files)
            yield return $"attached: {Words.List(files.Select(file => file.Name), 5)}";
        if (outcome.Turn is not { } turn)
            yield break;

        var tools = turn.Tools
            .CountBy(tool => tool.Name)
            .Select(tool => tool.Value == 1 ? tool.Key : $"{tool.Key}×{tool.Value}")
            .ToList();
        if (tools.Count > 0)
            yield return $"tools: {Words.List(tools, 6)}";
        if (turn.ChangedFiles.Count > 0)
            yield return $"changed: {Words.List(turn.ChangedFiles, 5)}";
        yield return Lines.Spent(Lines.Total(turn.Replies));
    }

    private IEnumerable<string> WhatElseHappened(Turn? turn)
    {
        if (turn is null)
            yield break;
        foreach (var added in turn.Added.Take(MostAddedMessages))
        {
            var isOwn = added.Mark is not null && added.Mark == outcome.OwnMark;
            var unanswered = turn.HasSeen(added) ? "" : Unanswered(added);
            if (!isOwn)
                yield return $"A message was added to this turn: {SafeText.Quote(added.Text.OneLine(200))}. {unanswered}".TrimEnd();
            else if (!turn.HasSeen(added))
                yield return unanswered;
        }

        if (turn.Added.Count > MostAddedMessages)
            yield return $"{turn.Added.Count - MostAddedMessages} more were added; read shows them.";
        if (turn.MovedTo is { } folder)
            yield return $"The session moved to {folder.OneLine()}.";
    }

    private string? PicturesProduced()
    {
        if (outcome.Turn is not { } turn || turn.Replies.SelectMany(ToolPictures.In).ToList() is not [_, ..] pictures)
            return null;
        var sinceFirst = turn.Messages.Reverse().TakeWhile(message => !ToolPictures.In(message).Contains(pictures[0]));
        var limit = Math.Max(MessageRange.UsualLimit, MessageRange.CountOf(sinceFirst) + 1);
        var read = calls.Call("read", outcome.Instance.Name, ("session", outcome.SessionId), ("view", "full"), ("message_limit", limit));
        return $"Its tools produced {Words.Count(pictures.Count, "picture")}: {Words.List(pictures.Select(picture => picture.Name), 5)}. "
            + $"To see the latest: {read}";
    }

    private string Unanswered(Message added)
    {
        var isOver = outcome.Verdict.Kind is OutcomeKind.Finished or OutcomeKind.Failed or OutcomeKind.Aborted;
        var advice = isOver && added.Mark is not null ? " To have it answered, send it again; it will not be doubled." : "";
        return $"The agent has not answered it.{advice}";
    }

    private string? WorkThatGoesOn()
    {
        if (outcome.Work is not { } work || outcome.Verdict.Kind == OutcomeKind.LinkLost)
            return null;

        // Before a turn's first reply, a request can only be a leftover of an earlier one.
        var mayBeLeftover = work.IsBusy && outcome.Held is null && outcome.Turn is not { Replies.Count: > 0 };
        return mayBeLeftover ? null : new WorkText(calls).Of(outcome.Instance, work);
    }

    private string? Explanation()
    {
        if (outcome.Verdict.MayStillStart)
            return $"{WhyNotStarted()} Until it starts, read may show only what came before it. Check with {WaitCall}";
        if (outcome is { Verdict.MayRunElsewhere: true, Turn: { } turn })
            return Lines.NotRunningHere(outcome.Instance, turn);
        return outcome.Verdict.Kind switch
        {
            OutcomeKind.Finished => NoteOnFinish(),
            OutcomeKind.Failed when outcome.Turn is { HasEnded: true } => $"Failed: {Reason}.",
            OutcomeKind.Failed => Lines.Join($"Failed: {Reason}.", WhetherDelivered()),
            OutcomeKind.LinkLost => LinkLost(),
            OutcomeKind.StillRunning when Reason is not null => Lines.Join($"It may have got further: {Reason}.", StillRunning()),
            OutcomeKind.StillRunning => StillRunning(),
            OutcomeKind.Aborted when outcome.Turn is not null => "The turn was stopped before it had finished.",
            _ => null,
        };
    }

    private string WhyNotStarted() => outcome.Delivery switch
    {
        DeliveryState.Delivered when outcome.OwnFiles.Count > 0 =>
            $"{Subject} was accepted, and may still start: OpenCode is working on its files. Do not send it again.",
        DeliveryState.InFlight when outcome.OwnFiles.Count > 0 =>
            $"{Subject} may still start: its files are on their way, or OpenCode is working on them. "
            + "Do not send it again. It may be lost if the link breaks or this server exits first.",
        DeliveryState.Delivered =>
            $"{Subject} was accepted, and may still start: OpenCode is loading, or a plugin is working on it. "
            + "Do not send it again.",
        DeliveryState.InFlight =>
            $"{Subject} was sent, and may still start: OpenCode is preparing it, as it does for a slow shell template or plugin. "
            + "Do not send it again. OpenCode may cancel it if the link breaks or this server exits first.",
        _ =>
            $"The link broke while {Subject.ToLowerInvariant()} was being sent, and it has not started. "
            + "It may or may not have been delivered: OpenCode, a plugin or a shell template could still be working on it, "
            + "so it was not sent again. Send it again only if it does not show.",
    };

    private string? NoteOnFinish() => outcome switch
    {
        { Verdict.Reason: not null } => $"Note: {Reason}.",
        { Turn.Start.IsCompaction: true } => "The session was compacted.",
        { Turn: not null, Reply: "" } => "The agent ended its turn without any text.",
        _ => null,
    };

    private string LinkLost()
    {
        var text = Lines.Join($"{outcome.Instance.Name} is unreachable: {Reason}.", WhetherDelivered());
        if (outcome.Delivery == DeliveryState.NotSent)
            return text;
        return Lines.Join(text, $"When it is back, see how the turn went before sending anything again: {WaitCall}");
    }

    private string StillRunning()
    {
        if (outcome.Held is { Placement: Placement.Queue })
            return $"Do not send it again. Follow the running turn, and then this one, with {WaitCall}";
        var advice = $"Do not send it again; get the whole reply with {WaitCall}";
        return order is PromptOrder ? $"The prompt was delivered. {advice}" : advice;
    }

    private string? WhetherDelivered()
    {
        if (order is null)
            return null;
        return outcome.Delivery switch
        {
            DeliveryState.Delivered when outcome.Verdict.StoredNothing => $"{Subject} was delivered, but OpenCode has stored nothing of it.",
            DeliveryState.Delivered => $"{Subject} was delivered.",
            DeliveryState.NotSent => $"{Subject} was not delivered, so it is safe to send again.",
            _ => $"{Subject} may or may not have been delivered; check with read.",
        };
    }
}
