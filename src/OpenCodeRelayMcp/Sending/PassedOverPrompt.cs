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
    /// <summary>OpenCode may be about to start on it after all. This allows for a busy machine.</summary>
    private static readonly TimeSpan ToBeTakenUp = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ToSendAnew = TimeSpan.FromSeconds(20);

    /// <summary>A turn goes on for a moment after the last time that it records.</summary>
    private static readonly TimeSpan AfterLastWrite = TimeSpan.FromMilliseconds(250);

    /// <summary>Ours, and not sent to an idle session.</summary>
    public static bool IsSteered(Message message) => message is { Mark: not null, SentAfter: null, WasQueued: false };

    public bool IsRisked(OpenSession open, Prompt prompt)
    {
        if (connection.Client.HoldsPrompts || prompt.Kind != PromptKind.Text)
            return false;
        var newestReply = open.NewestPage.Messages.FirstOrDefault(message => message.Kind == MessageKind.Reply);
        return prompt.Placement == Placement.Steer || newestReply is { Completed: false };
    }

    /// <summary>A turn that was stopped, failed or ended at a rejection is not carried on behind the person's back.</summary>
    public static bool WasPassedOver(Outcome outcome, NewTurn sent)
    {
        if (!sent.MayBePassedOver || outcome is not { Turn: { IsClosed: false } turn, Work.IsBusy: false })
            return false;
        if (turn.Messages.FirstOrDefault(message => message.Mark == sent.Prompt.Mark) is not { } own || turn.HasSeen(own))
            return false;
        var neverBegan = turn.Start == own && outcome.Verdict.Kind == OutcomeKind.Failed;
        return neverBegan || turn.Ending?.Kind == EndingKind.Finished;
    }

    /// <returns>The session as it is a little later; null if it cannot be reached.</returns>
    public async Task<OpenSession?> LookAgainAsync(string sessionId)
    {
        try
        {
            connection.StopAt(Durations.Max(connection.DeliveryTime, connection.Now + ToSendAnew));
            await connection.WithinTimeAsync(connection.PauseAsync(ToBeTakenUp));
            return await new SessionFinder(connection) { PageSize = 10 }.FindExistingAsync(sessionId);
        }
        catch (NoAnswerException)
        {
            return null;
        }
    }

    /// <param name="isTheMessage">Given a message of ours that arrived during a turn.</param>
    /// <returns>Whether there was one to take back.</returns>
    public async Task<bool> TakeBackAsync(OpenSession open, Func<Message, bool> isTheMessage)
    {
        if (open is not { Work.IsBusy: false, IsForeign: false, SilentSibling: null } || connection.Client.HoldsPrompts)
            return false;
        var newest = open.NewestPage.Messages.Reverse().ToList();
        var candidates = newest.Where(message => IsSteered(message) || ArrivedAsReplyClosed(message, newest));
        if (candidates.FirstOrDefault(message => isTheMessage(message) && !Turn.IsAnswered(message, newest)) is not { } passedOver)
            return false;
        await connection.RetryAsync(_ => connection.Client.WithdrawPromptAsync(open.Session.Id, passedOver.Id, connection.Token));
        return true;
    }

    private static bool ArrivedAsReplyClosed(Message message, List<Message> oldestFirst)
    {
        var reply = oldestFirst.TakeWhile(earlier => earlier != message).LastOrDefault(earlier => earlier.Kind == MessageKind.Reply);
        return message.Mark is not null && reply is { Completed: true } && message.Created <= reply.Touched + AfterLastWrite;
    }
}
