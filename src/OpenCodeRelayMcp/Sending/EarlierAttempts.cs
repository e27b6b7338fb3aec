using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <param name="JoinAsync">Gives null if this call is to start over: the attempt was never delivered, or was another call's.</param>
/// <param name="IsOtherPrompt">No attempt of this call's, but another prompt that is just starting in the session.</param>
internal sealed record EarlierAttempt(Func<Task<Outcome?>> JoinAsync, bool IsOtherPrompt = false);

/// <summary>
/// A caller whose call timed out sends the same message again, with the same arguments. This recognises that, and
/// follows the first attempt in place of a second.
/// </summary>
/// <param name="unstarted">The instance's, listed before the session's status was read.</param>
internal sealed class EarlierAttempts(
    InstanceConnection connection, PromptOrder order, CheckedNames names, IReadOnlyList<UnstartedPrompt> unstarted)
{
    private static readonly TimeSpan BetweenTurns = TimeSpan.FromMilliseconds(500);

    private bool MayRepeatMidTurnMessage => order is { Kind: PromptKind.Text, InFork: false, WantsNewSession: false };

    public async Task<EarlierAttempt?> FindAsync(OpenSession open)
    {
        var earlier = unstarted.FirstOrDefault(prompt => prompt.Turn.SessionId == open.Session.Id);

        // One that was delivered since the list was made may have started too late for the status to show it.
        var isStarting = earlier is { IsBeingSent: true } or { IsResolved: true, Sent.Result: DeliveryState.Delivered };
        var isStillToCome = isStarting || earlier?.IsOvertakenBy(open.NewestPage) == false;
        if (earlier is not null && isStillToCome && IsRepeatOf(earlier.Turn))
            return new(() => JoinUnstartedAsync(earlier));
        if (FindHeldRepeat(open) is { Mark: { } mark } held && await IsStillDueAsync(open, held))
            return new(() => JoinHeldAsync(open, held, mark));
        if (await FindRunningAttemptAsync(open) is { } running)
            return new(() => FollowAsync(new StoredTurn(open.Session.Id, running.Start.Id), "was already running there"));
        return earlier is not null && isStarting && !order.WantsNewSession ? new(() => WaitBehindAsync(earlier), IsOtherPrompt: true) : null;
    }

    /// <summary>An attempt that was left over when its turn was stopped is taken back, so that this one is no second.</summary>
    /// <returns>Whether there was one.</returns>
    public async Task<bool> TakeBackLeftoverAsync(OpenSession open)
    {
        if (open.Work.IsBusy || open.IsForeign || !MayRepeatMidTurnMessage)
            return false;
        if (FindHeldRepeat(open) is not { } held)
            return await new PassedOverPrompt(connection).TakeBackAsync(open, IsSame);

        await connection.RetryAsync(instance => instance.Client.WithdrawPromptAsync(open.Session.Id, held.Id, connection.Token));
        return true;
    }

    private async Task<Outcome?> JoinHeldAsync(OpenSession open, HeldPrompt held, string mark)
    {
        var running = await new SessionReader(connection, open).LatestTurnAsync();
        var prompt = new Prompt(PromptKind.Text, held.Text, default, open.Session.Updated) { Mark = mark, Placement = held.Placement };
        return await FollowAsync(new NewTurn(open.Session, prompt, running?.Start.Id, Resend.Never) { Delivery = DeliveryState.Delivered, MayBeHeld = true });
    }

    /// <summary>Between two turns a session is idle for a moment, and OpenCode then begins what it holds by itself.</summary>
    private async Task<bool> IsStillDueAsync(OpenSession open, HeldPrompt held)
    {
        if (open.Work.IsBusy)
            return true;
        await connection.PauseAsync(BetweenTurns);
        var later = await new SessionFinder(connection).FindExistingAsync(open.Session.Id);
        return later.Work.IsBusy || later.Held.All(still => still.Id != held.Id);
    }

    private HeldPrompt? FindHeldRepeat(OpenSession open) =>
        open.Held.FirstOrDefault(held => MayRepeatMidTurnMessage && held.Mark is not null && order.Is(held.Text, held.FilesChecksum));

    private async Task<Outcome?> WaitBehindAsync(UnstartedPrompt other)
    {
        await UntilSentAsync(other);
        return other.IsBeingSent ? throw new SessionBusyException(connection.Instance, other.Turn.SessionId, "starting a turn") : null;
    }

    private Task UntilSentAsync(UnstartedPrompt prompt)
    {
        var patience = Durations.Max(connection.Clock.DeliveryTime - connection.Clock.Now, TimeSpan.Zero);
        return connection.WithinTimeAsync(Task.WhenAny(prompt.Sent, connection.PauseAsync(patience)).Unwrap());
    }

    private async Task<Outcome?> JoinUnstartedAsync(UnstartedPrompt earlier)
    {
        await UntilSentAsync(earlier);
        if (earlier.Sent is { IsCompleted: true, Result: DeliveryState.NotSent })
            return null;
        return await FollowAsync(earlier.AsSentEarlier());
    }

    private async Task<Outcome?> FollowAsync(TurnTarget target, string whatBecameOfIt = "had been sent there already")
    {
        var outcome = await new TurnFollower(connection, target).FollowAsync();
        return outcome with { Remarks = [$"The same message {whatBecameOfIt}, so it was not sent again."] };
    }

    private bool IsRepeatOf(NewTurn earlier)
    {
        var prompt = earlier.Prompt;
        if (prompt.Kind != order.Kind || prompt.Command != names.Command || !order.Is(prompt.Text, PromptFile.ChecksumOf(prompt.Files)))
            return false;
        if (!order.WantsNewSession)
            return true;
        var wasFirstInItsSession = earlier.AfterId is null;
        return wasFirstInItsSession && IsSameSelection(prompt.Selection);
    }

    private async Task<Turn?> FindRunningAttemptAsync(OpenSession open)
    {
        if (order.Kind != PromptKind.Text || !open.Work.IsBusy)
            return null;
        var reader = new SessionReader(connection, open);
        if (await reader.LatestTurnAsync() is not { IsClosed: false } turn)
            return null;

        var isRepeat = order.WantsNewSession
            ? await BeganSessionTheSameWayAsync(reader, open.Session, turn)
            : turn.Added.Prepend(turn.Start).Any(IsSame);
        return isRepeat ? turn : null;
    }

    private async Task<bool> BeganSessionTheSameWayAsync(SessionReader reader, Session session, Turn turn)
    {
        if (!IsSame(turn.Start))
            return false;
        var backToEarlierPrompt = await reader.ReadBackAsync(taken => IsPrompt(taken[0]) && !turn.Holds(taken[0].Id));
        var isFirstTurn = backToEarlierPrompt.First(IsPrompt).Id == turn.Start.Id;
        return isFirstTurn && IsSameSelection(SessionSelection.Of(session, [turn.Start]));

        static bool IsPrompt(Message message) => message.Kind == MessageKind.Prompt;
    }

    private bool IsSame(Message message) => order.Is(message.Text, message.FilesChecksum);

    // The same first message under another agent or model is a comparison, not a retry.
    private bool IsSameSelection(Selection earlier) => names.SelectOver(earlier) == earlier;
}
