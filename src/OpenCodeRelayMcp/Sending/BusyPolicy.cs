using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Decides what happens to a prompt, an undo or a fork whose session is running a turn.</summary>
internal sealed class BusyPolicy(InstanceConnection connection, UnstartedPrompts unstarted, SendOrder order)
{
    private static readonly TimeSpan AfterLastWrite = TimeSpan.FromMilliseconds(500);

    private Instance Instance => connection.Instance;

    /// <summary>What was done to make way, as whole sentences.</summary>
    public IReadOnlyList<string> Remarks { get; private set; } = [];

    private bool CanJoinTurn => order is PromptOrder { Kind: PromptKind.Text, InFork: false };

    /// <returns>The session as it is now, and how a prompt is to go in.</returns>
    /// <exception cref="CallException">The order cannot be carried out in that session now.</exception>
    public async Task<(OpenSession Open, Placement Placement)> AdmitAsync(OpenSession open)
    {
        var id = open.Session.Id;
        if (open.Session.ParentId is { } parent)
            throw new CallException($"Session {id} belongs to a subagent, which takes no messages. Use its parent, {parent}.");
        if (open.Work.IsBusy && order.IfBusy != IfBusy.Refuse)
        {
            open.RequireNotForeign();
            if (order.IfBusy != IfBusy.Interrupt)
                return (open, PlaceBeside(open));
            open = await InterruptAsync(open);
        }

        RequireFree(open);
        return (open, Placement.Idle);
    }

    /// <summary>Another call of this process is sending a prompt there, which OpenCode does not show yet.</summary>
    public SessionBusyException StartingTurn(string sessionId) => Busy(sessionId, "starting a turn");

    private async Task<OpenSession> InterruptAsync(OpenSession open)
    {
        await new TurnStopper(connection).StopAsync(open.Work);
        Remarks = ["Stopped the turn that was running."];

        // OpenCode 1.2 reports idle while the stopped turn is still winding down, and its last act stops whichever turn runs then.
        var finder = new SessionFinder(connection);
        var giveUp = connection.Clock.Now + connection.Timeouts.Close;
        while (!Instance.Client.HoldsPrompts)
        {
            var stopped = await finder.FindExistingAsync(open.Session.Id);
            await connection.PauseAsync(AfterLastWrite);
            if (!stopped.HasOpenReply || connection.Clock.Now > giveUp)
                break;
        }

        return await finder.FindExistingAsync(open.Session.Id);
    }

    private Placement PlaceBeside(OpenSession open)
    {
        var busy = $"Session {open.Session.Id} on {Instance.Name} is busy";
        if (!CanJoinTurn)
        {
            throw new CallException(
                $"{busy}, and only a plain message can be steered or queued. Wait for the turn, or use if_busy \"interrupt\".");
        }

        if (order.IfBusy == IfBusy.Steer)
            return Placement.Steer;
        if (Instance.Client.HoldsPrompts)
            return Placement.Queue;
        throw new CallException(
            $"{busy}, and OpenCode {Instance.Version.OneLine(40)} has no queue, so the message was not sent. "
            + "Use if_busy \"steer\" to add it to the running turn, or send it when that has ended.");
    }

    private void RequireFree(OpenSession open)
    {
        var id = open.Session.Id;
        if (open.Work is { IsBusy: true, Requests: [var request, ..] })
            throw Busy(id, $"waiting for an answer to request {request.Id}");
        if (open.Work.IsBusy)
            throw Busy(id, "running a turn");
        if (unstarted.Find(Instance, id, open.NewestPage) is { IsBeingSent: true })
            throw StartingTurn(id);
        open.RequireNotForeign();
        if (open.SilentSibling is { } sibling)
        {
            throw new CallException(
                $"Session {id} has an unfinished turn that {sibling} may be running, and that does not answer. "
                + "Try again, or use session \"new\".");
        }
    }

    private SessionBusyException Busy(string sessionId, string doing) => new(Instance, sessionId, doing)
    {
        CanSteer = CanJoinTurn,
        CanQueue = CanJoinTurn && Instance.Client.HoldsPrompts,
    };
}
