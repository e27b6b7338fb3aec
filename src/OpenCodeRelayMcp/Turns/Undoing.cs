using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Moves a session's undo point by one turn, as the TUI does.</summary>
internal static class Undoing
{
    public static async Task<Outcome> RunAsync(Conversation conversation, UndoOrder order)
    {
        var open = await conversation.FindExistingAsync(order.Session);
        conversation.RequireFree(open);
        var (turn, newPoint) = order.IsRedo ? await PlanRedoAsync(conversation, open) : await PlanUndoAsync(conversation, open);

        // The target is an id, not a step, so a repeat after a lost answer changes nothing more.
        var tether = conversation.Tether;
        await tether.RetryAsync(instance => instance.Client.UndoFromAsync(open.Session.Id, newPoint, tether.Token));
        await UntilIdleAsync(tether, open.Session.Id);

        var files = turn.Replies.SelectMany(reply => reply.ChangedFiles).Distinct().ToList();
        var what = $"the turn {Words.Quote(turn.Start.IsCompaction ? BuiltInCommands.Compact : turn.Start.Text.OneLine(80))}"
            + (files.Count > 0 ? $" and its changes to {Words.List(files)}" : ", which changed no tracked file");
        return conversation.Done(open.Session.Id, order.IsRedo ? $"Redid {what}." : $"Undid {what}. Command \"redo\" brings it back, until the next message.");
    }

    private static async Task<(Turn, string?)> PlanUndoAsync(Conversation conversation, OpenSession open)
    {
        var messages = (await conversation.ReadAsync(open, taken => taken[0].Kind == MessageKind.Prompt)).Messages;
        return messages is [{ Kind: MessageKind.Prompt } prompt, ..]
            ? (Turn.At(messages, 0), prompt.Id)
            : throw new CallException($"Session {open.Session.Id} has no turn to undo.");
    }

    private static async Task<(Turn, string?)> PlanRedoAsync(Conversation conversation, OpenSession open)
    {
        var point = open.Session.UndoneFrom;
        var withUndone = open with { Session = open.Session with { UndoneFrom = null } };
        var undone = point is null ? [] : (await conversation.ReadAsync(withUndone, taken => taken[0].Id == point)).Messages;
        return undone is [var first, ..] && first.Id == point
            ? (Turn.At(undone, 0), undone.Skip(1).FirstOrDefault(message => message.Kind == MessageKind.Prompt)?.Id)
            : throw new CallException($"Session {open.Session.Id} has no undone turn to redo.");
    }

    // Some versions run an empty turn afterwards, which would make the caller's next message bounce.
    private static Task UntilIdleAsync(Tether tether, string sessionId) => tether.RetryAsync(async instance =>
    {
        var giveUp = tether.Now + TimeSpan.FromSeconds(2);
        while ((await instance.GetWorkloadAsync(expectRequests: false, tether.Token)).Of(sessionId).IsBusy && tether.Now < giveUp)
            await Task.Delay(TimeSpan.FromMilliseconds(20), tether.Time, tether.Token);
    });
}
