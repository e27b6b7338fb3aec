using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>
/// OpenCode 1 stores a message that arrives as a turn is ending, and may never answer it. Such a message is taken back
/// and sent anew, so that the conversation holds it once.
/// </summary>
internal sealed class UnansweredSteer(InstanceConnection connection)
{
    /// <summary>OpenCode may be about to start on it after all. This allows for a busy machine.</summary>
    private static readonly TimeSpan ToBeTakenUp = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ToSendAnew = TimeSpan.FromSeconds(20);

    /// <summary>Ours, and not sent to an idle session.</summary>
    public static bool IsSteered(Message message) => message is { Mark: not null, SentAfter: null, WasQueued: false };

    /// <summary>A turn that was stopped, failed or ended at a rejection is not carried on behind the person's back.</summary>
    public bool WasPassedOver(Outcome outcome, Prompt prompt)
    {
        if (connection.Client.HoldsPrompts)
            return false;
        if (outcome is not { Placement: Placement.Steer, Turn: { IsClosed: false } turn, Work.IsBusy: false })
            return false;
        if (turn.Messages.FirstOrDefault(message => message.Mark == prompt.Mark) is not { } own || turn.HasSeen(own))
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
        catch (LinkLostException)
        {
            return null;
        }
    }

    /// <param name="isTheMessage">Given a steered message that has no answer.</param>
    /// <returns>Whether there was one to take back.</returns>
    public async Task<bool> TakeBackAsync(OpenSession open, Func<Message, bool> isTheMessage)
    {
        if (open is not { Work.IsBusy: false, IsForeign: false, SilentSibling: null } || connection.Client.HoldsPrompts)
            return false;
        var newest = open.NewestPage.Messages.Reverse().ToList();
        if (newest.Find(message => IsSteered(message) && isTheMessage(message) && !Turn.IsAnswered(message, newest)) is not { } passedOver)
            return false;
        await connection.RetryAsync(_ => connection.Client.WithdrawPromptAsync(open.Session.Id, passedOver.Id, connection.Token));
        return true;
    }
}
