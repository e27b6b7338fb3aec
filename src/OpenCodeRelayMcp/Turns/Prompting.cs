using OpenCode.Client;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Gets a prompt into the right session, or joins the turn that an earlier attempt at it started.</summary>
internal static class Prompting
{
    public static async Task<Outcome> RunAsync(Conversation conversation, PromptOrder order, Action started)
    {
        var choices = await Choices.CheckAsync(conversation.Tether, order.Agent, order.Model, order.Command, BuiltInCommands.All);
        var wantsNew = order.Session == Order.NewSession;
        var open = await conversation.FindAsync(wantsNew ? null : order.Session, listen: true);
        if (open is not null && await FindRunningTwinAsync(conversation, open, order, choices) is { } twin)
        {
            var joined = await conversation.FollowAsync(new StoredTurn(open.Session.Id, twin.Start.Id), started);
            return joined with { Remarks = ["The same message was already running there, so it was not sent again."] };
        }

        var (session, recent) = open is null || wantsNew ? await StartAsync(conversation, order) : await ResumeAsync(conversation, open, order);
        var newest = (wantsNew ? null : open)?.NewestPage.Messages is [var stored, ..] ? stored.Created : session.Updated;
        var prompt = new Prompt(order.Kind, order.Text, choices.Over(Choices.Kept(session, recent)), newest) { Command = choices.Command };
        var resend = order.Kind != PromptKind.Command && conversation.Instance.Client.IgnoresRepeatedPrompts ? Resend.AtOnce
            : order.Kind == PromptKind.Text ? Resend.WhenSurelyAbsent
            : Resend.Never;
        var outcome = await conversation.FollowAsync(new NewTurn(session, prompt, recent is [.., var last] ? last.Id : null, resend), started);
        return order.InFork ? outcome with { Remarks = [$"Forked {open?.Session.Id} into {session.Id}."] } : outcome;
    }

    private static async Task<(Session, IReadOnlyList<Message>)> StartAsync(Conversation conversation, PromptOrder order) =>
        order.InFork || order.Kind == PromptKind.Compaction
            ? throw new CallException($"{conversation.Instance.Name} has no session yet. Send it a message to start one.")
            : (await conversation.StartSessionAsync(null), []);

    private static async Task<(Session, IReadOnlyList<Message>)> ResumeAsync(Conversation conversation, OpenSession open, PromptOrder order)
    {
        conversation.RequireFree(open);
        if (order.InFork)
        {
            var fork = await conversation.FindExistingAsync((await conversation.StartSessionAsync(open.Session)).Id);
            open = fork with { Session = fork.Session with { Selection = fork.Session.Selection == default ? open.Session.Selection : fork.Session.Selection } };
        }

        var recent = await conversation.ReadAsync(open, taken => taken.Count >= 2);
        if (order.Kind == PromptKind.Compaction && recent.Messages.Count == 0)
            throw new CallException($"Session {open.Session.Id} is empty, so there is nothing to compact.");
        return (open.Session, recent.Messages);
    }

    /// <summary>A caller whose call timed out sends the same message again, with the same arguments.</summary>
    private static async Task<Turn?> FindRunningTwinAsync(Conversation conversation, OpenSession open, PromptOrder order, Choices choices)
    {
        if (order.Kind != PromptKind.Text || !open.Work.IsBusy || await conversation.LatestTurnAsync(open) is not { } turn || turn.Start.Text.Trim() != order.Text.Trim())
            return null;
        if (order.Session != Order.NewSession)
            return turn;

        // The same first message under another agent or model is a comparison, not a retry.
        var running = Choices.Kept(open.Session, [turn.Start]);
        var prompts = await conversation.ReadAsync(open, taken => taken[0].Kind == MessageKind.Prompt && taken[0].Id != turn.Start.Id);
        return choices.Over(running) == running && prompts.Messages.Count(message => message.Kind == MessageKind.Prompt) == 1 ? turn : null;
    }
}
