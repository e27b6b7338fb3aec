using OpenCode.Client;

namespace OpenCodeRelayMcp.Turns;

/// <summary>What to do about a prompt, once its session has been looked at.</summary>
internal abstract record PromptPlan;

/// <param name="ForkedFrom">The id of the session that was copied for it, if one was.</param>
internal sealed record SendPrompt(UnstartedPrompt Prompt, string? ForkedFrom) : PromptPlan;

/// <summary>An earlier attempt at the same prompt is running.</summary>
internal sealed record JoinRunning(StoredTurn Turn) : PromptPlan;

/// <summary>An earlier attempt at the same prompt has been sent, and has not started.</summary>
internal sealed record JoinUnstarted(UnstartedPrompt Earlier) : PromptPlan;

/// <summary>Gets a prompt into the right session, or joins an earlier attempt at it.</summary>
internal static class Prompting
{
    /// <summary>Bounds the search for a message that shows the session's agent and model.</summary>
    private const int MostReadForSelection = 300;

    /// <summary>Must run for one call at a time on each instance.</summary>
    public static async Task<PromptPlan> PlanAsync(Conversation conversation, PromptOrder order, Choices choices)
    {
        var wantsNew = order.Session == Order.NewSession;
        var unstarted = conversation.Unstarted.Of(conversation.Instance);
        var open = await conversation.FindAsync(wantsNew ? null : order.Session, listen: true);
        if (open is not null && await FindEarlierAttemptAsync(conversation, open, order, choices, unstarted) is { } join)
            return join;

        var turn = open is null || wantsNew ? await InNewSessionAsync(conversation, order, choices) : await InSessionAsync(conversation, open, order, choices);
        return new SendPrompt(conversation.Unstarted.Add(conversation.Instance, turn), order.InFork ? open?.Session.Id : null);
    }

    /// <returns>Null if the attempt that it waited for was never delivered, so that a new plan is needed.</returns>
    public static async Task<Outcome?> CarryOutAsync(Conversation conversation, PromptPlan plan)
    {
        switch (plan)
        {
            case SendPrompt send:
                var outcome = await conversation.FollowAsync(send.Prompt.Turn, send.Prompt);
                return send.ForkedFrom is null ? outcome : outcome with { Remarks = [$"Forked {send.ForkedFrom} into {outcome.SessionId}."] };
            case JoinRunning running:
                return await conversation.FollowAsync(running.Turn) with { Remarks = ["The same message was already running there, so it was not sent again."] };
            default:
                return await JoinAsync(conversation, ((JoinUnstarted)plan).Earlier);
        }
    }

    private static async Task<Outcome?> JoinAsync(Conversation conversation, UnstartedPrompt earlier)
    {
        var tether = conversation.Tether;
        var patience = TimeSpan.FromTicks(Math.Max(0, (tether.DeliveryTime - tether.Now).Ticks));
        await tether.WithinTimeAsync(Task.WhenAny(earlier.Sent, Task.Delay(patience, tether.Time, tether.Token)).Unwrap());
        if (earlier.Sent is { IsCompleted: true, Result: DeliveryState.NotSent })
            return null;
        return await conversation.FollowAsync(earlier.AsSentEarlier()) with { Remarks = ["The same message had been sent there already, so it was not sent again."] };
    }

    private static async Task<NewTurn> InNewSessionAsync(Conversation conversation, PromptOrder order, Choices choices)
    {
        if (order.InFork || order.Kind == PromptKind.Compaction)
            throw new CallException($"{conversation.Instance.Name} has no session yet. Send it a message to start one.");
        var selection = await choices.OverLaunchAsync(conversation.Tether);
        var session = await conversation.StartSessionAsync(null);
        return ToTurn(conversation, order, choices, selection, session, [], session.Updated);
    }

    private static async Task<NewTurn> InSessionAsync(Conversation conversation, OpenSession open, PromptOrder order, Choices choices)
    {
        conversation.RequireFree(open);
        if (order.InFork)
        {
            var fork = await conversation.FindExistingAsync((await conversation.StartSessionAsync(open.Session)).Id);
            open = fork with { Session = fork.Session with { Selection = fork.Session.Selection == default ? open.Session.Selection : fork.Session.Selection } };
        }

        var recent = await ReadBackToSelectionAsync(conversation, open);
        if (order.Kind == PromptKind.Compaction && recent.Count == 0)
            throw new CallException($"Session {open.Session.Id} is empty, so there is nothing to compact.");
        var newest = open.NewestPage.Messages is [var stored, ..] ? stored.Created : open.Session.Updated;
        var kept = Choices.Kept(open.Session, recent);
        var isUnused = recent.Count == 0 && kept == default;
        var selection = isUnused ? await choices.OverLaunchAsync(conversation.Tether) : choices.Over(kept);
        return ToTurn(conversation, order, choices, selection, open.Session, recent, newest);
    }

    /// <returns>The newest messages, oldest first: as many as it takes to know the session's agent and model.</returns>
    private static async Task<IReadOnlyList<Message>> ReadBackToSelectionAsync(Conversation conversation, OpenSession open)
    {
        if (!conversation.Instance.Client.StoresSelectionOnMessages)
            return await ReadUntilAsync(_ => true);
        var recent = await ReadUntilAsync(taken => Choices.Witness(taken) is not null);
        if (Choices.Witness(recent)?.PromptId is not { } answered)
            return recent;

        var tether = conversation.Tether;
        var answersNotice = await tether.RetryAsync(instance => instance.Client.IsNoticeAsync(open.Session.Id, answered, tether.Token));
        return answersNotice ? await ReadUntilAsync(ShowsWhatWitnessAnswers) : recent;

        async Task<IReadOnlyList<Message>> ReadUntilAsync(Func<IReadOnlyList<Message>, bool> isEnough) =>
            (await conversation.ReadAsync(open, taken => taken.Count >= MostReadForSelection || isEnough(taken))).Messages;

        static bool ShowsWhatWitnessAnswers(IReadOnlyList<Message> taken) =>
            Choices.Witness(taken) is { } witness && (witness.PromptId is null || witness.PromptId == taken[0].Id);
    }

    private static NewTurn ToTurn(
        Conversation conversation, PromptOrder order, Choices choices, Selection selection, Session session, IReadOnlyList<Message> recent, DateTimeOffset newest)
    {
        var prompt = new Prompt(order.Kind, order.Text, selection, newest) { Command = choices.Command };
        var resend = order.Kind switch
        {
            PromptKind.Command => Resend.Never,
            _ when conversation.Instance.Client.IgnoresRepeatedPrompts => Resend.AtOnce,
            PromptKind.Text => Resend.WhenSurelyAbsent,
            _ => Resend.Never,
        };
        return new(session, prompt, recent is [.., var last] ? last.Id : null, resend);
    }

    /// <summary>A caller whose call timed out sends the same message again, with the same arguments.</summary>
    private static async Task<PromptPlan?> FindEarlierAttemptAsync(
        Conversation conversation, OpenSession open, PromptOrder order, Choices choices, IReadOnlyList<UnstartedPrompt> unstarted)
    {
        // One that has resolved since the list was taken may have started after the session's status was read.
        var earlier = unstarted.FirstOrDefault(prompt => prompt.Turn.SessionId == open.Session.Id);
        var isInHand = earlier is { IsBeingSent: true } or { IsResolved: true, Sent.Result: DeliveryState.Delivered };
        if (earlier is not null && (isInHand || !earlier.IsOvertakenBy(open.NewestPage)) && Repeats(order, choices, earlier.Turn))
            return new JoinUnstarted(earlier);
        if (await FindRunningTwinAsync(conversation, open, order, choices) is { } twin)
            return new JoinRunning(new(open.Session.Id, twin.Start.Id));
        if (isInHand && order.Session != Order.NewSession)
            throw conversation.Busy(open.Session.Id, "starting a turn");
        return null;
    }

    private static bool Repeats(PromptOrder order, Choices choices, NewTurn earlier)
    {
        var prompt = earlier.Prompt;
        if (prompt.Kind != order.Kind || prompt.Command != choices.Command || prompt.Text.Trim() != order.Text.Trim())
            return false;
        return order.Session != Order.NewSession || (earlier.AfterId is null && choices.Over(prompt.Selection) == prompt.Selection);
    }

    private static async Task<Turn?> FindRunningTwinAsync(Conversation conversation, OpenSession open, PromptOrder order, Choices choices)
    {
        if (order.Kind != PromptKind.Text || !open.Work.IsBusy || await conversation.LatestTurnAsync(open) is not { IsClosed: false } turn)
            return null;
        if (order.Session != Order.NewSession)
            return turn.Added.Prepend(turn.Start).Any(IsSameText) ? turn : null;
        if (!IsSameText(turn.Start))
            return null;

        // The same first message under another agent or model is a comparison, not a retry.
        var running = Choices.Kept(open.Session, [turn.Start]);
        var prompts = await conversation.ReadAsync(open, taken => taken[0].Kind == MessageKind.Prompt && !turn.Holds(taken[0].Id));
        var isFirstTurn = prompts.Messages.First(message => message.Kind == MessageKind.Prompt).Id == turn.Start.Id;
        return isFirstTurn && choices.Over(running) == running ? turn : null;

        bool IsSameText(Message message) => message.Text.Trim() == order.Text.Trim();
    }
}
