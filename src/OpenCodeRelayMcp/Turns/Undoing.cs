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

        var files = turn.ChangedFiles;
        var what = Describe(turn) + (files.Count > 0 ? $" and its changes to {Words.List(files)}" : ", which changed no tracked file");
        if (order.IsRedo)
            return conversation.Done(open.Session.Id, $"Redid {what}.");

        // OpenCode 1.2 now and then fails to take a step's snapshot, and only its diff knows of those files.
        var diff = await tether.RetryAsync(instance => instance.Client.GetChangesAsync(open.Session.Id, turn.Messages, tether.Token));
        var missed = (diff ?? []).Select(file => file.Path).Except(files).ToList();
        var warning = missed.Count > 0 ? $" OpenCode did not record the changes to {Words.List(missed)} for undo, so those stay." : "";
        return conversation.Done(open.Session.Id, $"Undid {what}. Command \"redo\" brings it back, until the next message.{warning}");
    }

    private static string Describe(Turn turn)
    {
        var start = turn.Start switch
        {
            { IsCompaction: true } => $"the turn {Words.Quote(BuiltInCommands.Compact)}",
            { Kind: MessageKind.Prompt } => $"the turn {Quote(turn.Start)}",
            _ => "the turn that a shell command, a background report or a goal began",
        };
        return turn.Added.Count == 0 ? start : $"{start} (with {Words.List(turn.Added.Select(Quote), 3)}, added to it)";

        static string Quote(Message prompt) => Words.Quote(prompt.Text.OneLine(80));
    }

    private static async Task<(Turn, string?)> PlanUndoAsync(Conversation conversation, OpenSession open)
    {
        var turn = await conversation.LatestTurnAsync(open) ?? throw new CallException($"Session {open.Session.Id} has no turn to undo.");

        // OpenCode would put the old folder's files back in the new folder, and leave the old one as it is.
        var since = await ReadBackToAsync(conversation, open, turn.Start.Id);
        var afterFirstChange = since.SkipWhile(message => message.ChangedFiles.Count == 0);
        if (afterFirstChange.LastOrDefault(message => message.MovedTo is not null) is { MovedTo: { } folder })
        {
            throw new CallException(
                $"Nothing was undone. Session {open.Session.Id} moved to {folder.OneLine()} after that turn had changed files, "
                + "and OpenCode can restore files only in the folder that a session is in. Ask the agent to revert them.");
        }

        return (turn, turn.Start.Id);
    }

    private static async Task<(Turn, string?)> PlanRedoAsync(Conversation conversation, OpenSession open)
    {
        var point = open.Session.UndoneFrom;
        var undone = point is null ? [] : await ReadBackToAsync(conversation, open, point);
        var turns = new Transcript(conversation.Instance.TurnRules, undone).Turns.Take(2).ToList();
        if (turns.Count == 0 || undone[0].Id != point)
            throw new CallException($"Session {open.Session.Id} has no undone turn to redo.");
        return (turns[0], turns.ElementAtOrDefault(1)?.Start.Id);
    }

    /// <summary>With the undone messages.</summary>
    private static async Task<IReadOnlyList<Message>> ReadBackToAsync(Conversation conversation, OpenSession open, string messageId)
    {
        var withUndone = open with { Session = open.Session with { UndoneFrom = null } };
        return (await conversation.ReadAsync(withUndone, taken => taken[0].Id == messageId)).Messages;
    }

    // Some versions run an empty turn afterwards, which would make the caller's next message bounce.
    private static Task UntilIdleAsync(Tether tether, string sessionId) => tether.RetryAsync(async instance =>
    {
        var giveUp = tether.Now + TimeSpan.FromSeconds(2);
        while ((await instance.GetWorkloadAsync(expectRequests: false, tether.Token)).Of(sessionId).IsBusy && tether.Now < giveUp)
            await Task.Delay(TimeSpan.FromMilliseconds(20), tether.Time, tether.Token);
    });
}
