using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>
/// OpenCode 1 stores a message that arrives as a turn is ending, and may never answer it. That befalls a steered
/// message, and one that is sent while a failed or stopped turn is reported as idle but is still closing its reply. Such
/// a message is taken back and sent anew, so that the conversation holds it once.
/// </summary>
internal sealed class PassedOverPrompt(InstanceConnection connection)
{
    public const string SentAnew =
        "The message arrived as the turn was ending, and was passed over. It was taken back and sent anew, as a turn of its own.";

    /// <summary>OpenCode may be about to start on it after all. This allows for a busy machine.</summary>
    private static readonly TimeSpan ToBeTakenUp = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ToSendAnew = TimeSpan.FromSeconds(20);

    /// <summary>A turn goes on for a moment after the last time that it records.</summary>
    private static readonly TimeSpan AfterLastWrite = TimeSpan.FromMilliseconds(250);

    public bool IsRisked(OpenSession open, Prompt prompt)
    {
        if (connection.Client.HoldsPrompts || prompt.Kind != PromptKind.Text)
            return false;
        return prompt.Placement == Placement.Steer || open.HasOpenReply;
    }

    /// <returns>Null if the prompt was passed over and has been taken back. Otherwise the outcome of its turn.</returns>
    public async Task<Outcome?> SettleAsync(Outcome outcome, NewTurn sent)
    {
        if (!WasPassedOver(outcome, sent))
            return outcome;
        OpenSession open;
        try
        {
            connection.Clock.StopAt(Durations.Max(connection.Clock.DeliveryTime, connection.Clock.Now + ToSendAnew));
            await connection.PauseAsync(ToBeTakenUp);
            open = await new SessionFinder(connection) { PageSize = 10 }.FindExistingAsync(sent.SessionId);
        }
        catch (NoAnswerException)
        {
            return outcome;
        }

        if (await TakeBackAsync(open, message => message.Mark == sent.Prompt.Mark))
            return null;
        return await new TurnFollower(connection, sent with { Resend = Resend.Never, Delivery = DeliveryState.Delivered }).FollowAsync();
    }

    /// <param name="isTheMessage">Given a message of ours that arrived during a turn.</param>
    /// <returns>Whether there was one to take back.</returns>
    public async Task<bool> TakeBackAsync(OpenSession open, Func<Message, bool> isTheMessage)
    {
        if (open is not { Work.IsBusy: false, IsForeign: false, SilentSibling: null } || connection.Client.HoldsPrompts)
            return false;
        var newest = open.NewestPage.Messages.Reverse().ToList();
        var candidates = newest.Where(message => message.IsSteered || ArrivedAsReplyClosed(message, newest));
        if (candidates.FirstOrDefault(message => isTheMessage(message) && !Turn.IsAnswered(message, newest)) is not { } passedOver)
            return false;
        await connection.RetryAsync(_ => connection.Client.WithdrawPromptAsync(open.Session.Id, passedOver.Id, connection.Token));
        return true;
    }

    /// <summary>A turn that was stopped, failed or ended at a rejection is not carried on behind the person's back.</summary>
    private static bool WasPassedOver(Outcome outcome, NewTurn sent)
    {
        if (!sent.MayBePassedOver || outcome is not { Turn: { IsClosed: false } turn, Work.IsBusy: false })
            return false;
        if (turn.Messages.FirstOrDefault(message => message.Mark == sent.Prompt.Mark) is not { } own || turn.HasSeen(own))
            return false;
        var neverBegan = turn.Start == own && outcome.Verdict.Kind == OutcomeKind.Failed;
        return neverBegan || turn.Ending?.Kind == EndingKind.Finished;
    }

    private static bool ArrivedAsReplyClosed(Message message, List<Message> oldestFirst)
    {
        var reply = oldestFirst.TakeWhile(earlier => earlier != message).LastOrDefault(earlier => earlier.Kind == MessageKind.Reply);
        return message.Mark is not null && reply is { Completed: true } && message.Created <= reply.Touched + AfterLastWrite;
    }
}
