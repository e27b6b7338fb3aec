using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>What happens to a prompt, an undo or a fork whose session is not free: it is refused.</summary>
internal static class BusyPolicy
{
    public static void RequireFree(Instance instance, OpenSession open, UnstartedPrompts unstarted)
    {
        var id = open.Session.Id;
        if (open.Session.ParentId is { } parent)
            throw new CallException($"Session {id} belongs to a subagent, which takes no messages. Use its parent, {parent}.");
        if (open.Work is { IsBusy: true, Requests: [var request, ..] })
            throw new SessionBusyException(instance, id, $"waiting for an answer to request {request.Id}");
        if (open.Work.IsBusy)
            throw new SessionBusyException(instance, id, "running a turn");
        if (unstarted.Find(instance, id, open.NewestPage) is { IsBeingSent: true })
            throw StartingTurn(instance, id);
        open.RequireBelongsTo(instance);
        if (open.SilentSibling is { } sibling)
        {
            throw new CallException(
                $"Session {id} has an unfinished turn that {sibling} may be running, and that does not answer. "
                + "Try again, or use session \"new\".");
        }
    }

    /// <summary>Another call of this process is sending a prompt there, which OpenCode does not show yet.</summary>
    public static SessionBusyException StartingTurn(Instance instance, string sessionId) =>
        new(instance, sessionId, "starting a turn");
}
