using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

internal abstract record EarlierAttempt;

internal sealed record RunningAttempt(StoredTurn Turn) : EarlierAttempt;

internal sealed record UnstartedAttempt(UnstartedPrompt Prompt) : EarlierAttempt;

/// <summary>
/// A caller whose call timed out sends the same message again, with the same arguments. This recognises that, and
/// follows the first attempt in place of a second.
/// </summary>
/// <param name="unstarted">The instance's, listed before the session's status was read.</param>
internal sealed class EarlierAttempts(
    InstanceConnection connection, PromptOrder order, CheckedNames names, IReadOnlyList<UnstartedPrompt> unstarted)
{
    /// <exception cref="SessionBusyException">Another prompt is just starting there.</exception>
    public async Task<EarlierAttempt?> FindAsync(OpenSession open)
    {
        var earlier = unstarted.FirstOrDefault(prompt => prompt.Turn.SessionId == open.Session.Id);

        // One that was delivered since the list was made may have started too late for the status to show it.
        var isStarting = earlier is { IsBeingSent: true } or { IsResolved: true, Sent.Result: DeliveryState.Delivered };
        var isStillToCome = isStarting || earlier?.IsOvertakenBy(open.NewestPage) == false;
        if (earlier is not null && isStillToCome && IsRepeatOf(earlier.Turn))
            return new UnstartedAttempt(earlier);
        if (await FindRunningAttemptAsync(open) is { } running)
            return new RunningAttempt(new(open.Session.Id, running.Start.Id));
        if (isStarting && !order.WantsNewSession)
            throw BusyPolicy.StartingTurn(connection.Instance, open.Session.Id);
        return null;
    }

    /// <returns>Null if it turns out never to have been delivered.</returns>
    public async Task<Outcome?> JoinAsync(EarlierAttempt attempt) => attempt switch
    {
        RunningAttempt running => await FollowAsync(running.Turn, "was already running there"),
        UnstartedAttempt sent => await JoinUnstartedAsync(sent.Prompt),
        _ => throw new UnreachableException(),
    };

    private async Task<Outcome?> JoinUnstartedAsync(UnstartedPrompt earlier)
    {
        var patience = Durations.Max(connection.DeliveryTime - connection.Now, TimeSpan.Zero);
        await connection.WithinTimeAsync(Task.WhenAny(earlier.Sent, connection.PauseAsync(patience)).Unwrap());
        if (earlier.Sent is { IsCompleted: true, Result: DeliveryState.NotSent })
            return null;
        return await FollowAsync(earlier.AsSentEarlier(), "had been sent there already");
    }

    private async Task<Outcome> FollowAsync(TurnTarget target, string whatBecameOfIt)
    {
        var outcome = await new TurnFollower(connection, target).FollowAsync();
        return outcome with { Remarks = [$"The same message {whatBecameOfIt}, so it was not sent again."] };
    }

    private bool IsRepeatOf(NewTurn earlier)
    {
        var prompt = earlier.Prompt;
        if (prompt.Kind != order.Kind || prompt.Command != names.Command || !IsSameText(prompt.Text))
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
            : turn.Added.Prepend(turn.Start).Any(message => IsSameText(message.Text));
        return isRepeat ? turn : null;
    }

    private async Task<bool> BeganSessionTheSameWayAsync(SessionReader reader, Session session, Turn turn)
    {
        if (!IsSameText(turn.Start.Text))
            return false;
        var backToEarlierPrompt = await reader.ReadBackAsync(taken => IsPrompt(taken[0]) && !turn.Holds(taken[0].Id));
        var isFirstTurn = backToEarlierPrompt.First(IsPrompt).Id == turn.Start.Id;
        return isFirstTurn && IsSameSelection(SessionSelection.Of(session, [turn.Start]));

        static bool IsPrompt(Message message) => message.Kind == MessageKind.Prompt;
    }

    private bool IsSameText(string text) => text.Trim() == order.Text.Trim();

    // The same first message under another agent or model is a comparison, not a retry.
    private bool IsSameSelection(Selection earlier) => names.SelectOver(earlier) == earlier;
}
