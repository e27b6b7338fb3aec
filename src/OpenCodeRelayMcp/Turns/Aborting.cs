using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Stops a turn and its subagents, and says so only after seeing them stop.</summary>
internal static class Aborting
{
    private static readonly TimeSpan ToStop = TimeSpan.FromSeconds(15);

    public static async Task<Outcome> RunAsync(Conversation conversation, AbortOrder order)
    {
        var tether = conversation.Tether;
        var open = await conversation.FindAsync(order.Session);
        if (open is { Work.IsAnythingRunning: false } && order.Session is null)
            open = await FindOtherRunningAsync(conversation, open) ?? open;
        if (open is not { Work.IsAnythingRunning: true })
            return WithNoTurnRunning(conversation, open);

        var (id, work, giveUp) = (open.Session.Id, open.Work, tether.Now + ToStop);
        HashSet<string> told = [];
        for (var pause = TimeSpan.FromMilliseconds(10); work.IsAnythingRunning; pause *= 1.5)
        {
            if (tether.Now > giveUp)
                throw new CallException($"{conversation.Instance.Name} was told to stop session {id}, but it is still running after {ToStop.TotalSeconds:0} s. Call abort again.");

            // The root goes first: stopping only a subagent lets its parent go on.
            string[] running = work.IsBusy ? [id, .. work.Subagents] : [.. work.Subagents];
            work = await tether.RetryAsync(async instance =>
            {
                foreach (var session in running.Except(told).ToList())
                {
                    await instance.Client.AbortAsync(session, tether.Token);
                    told.Add(session);
                }

                await WithdrawAsync(instance.Client, work.Requests, tether.Token);
                await Task.Delay(pause, tether.Time, tether.Token);
                return (await instance.GetWorkloadAsync(expectRequests: false, tether.Token)).Of(id);
            });

            // A stopped subagent's report can wake its parent again.
            told.RemoveWhere(session => session == id && pause > TimeSpan.FromMilliseconds(50));
        }

        var subagents = open.Work.Subagents.Count > 0 ? $" and {Words.Count(open.Work.Subagents.Count, "subagent")}" : "";
        return conversation.Done(id, $"Stopped the turn{subagents}.", OutcomeKind.Aborted);
    }

    private static Outcome WithNoTurnRunning(Conversation conversation, OpenSession? open)
    {
        var name = conversation.Instance.Name;
        if (open is null)
            return conversation.Done(null, $"Nothing is running on {name}, so there was nothing to stop.");

        var id = open.Session.Id;
        if (conversation.Unstarted.Find(conversation.Instance, id, open.NewestPage) is { } unstarted)
        {
            conversation.Unstarted.Withdraw(unstarted);
            throw new CallException(
                $"Session {id} on {name} has a message that was sent and has not started, so there is no turn to stop yet. "
                + "OpenCode may still start it. Check with read, and abort again if it has.");
        }

        var remark = open.Work.Jobs.Count == 0
            ? $"Nothing is running in that session on {name}, so there was nothing to stop."
            : $"No turn is running in that session on {name}, so there was nothing to stop. To end a background job, ask the agent.";
        return conversation.Done(id, remark) with { Work = open.Work };
    }

    /// <summary>Some versions keep an aborted turn open, and its request on screen, until the request is answered.</summary>
    private static async Task WithdrawAsync(IOpenCode client, IEnumerable<Request> requests, CancellationToken cancellation)
    {
        foreach (var request in requests)
        {
            try
            {
                await client.AnswerAsync(request, new Rejection(null), cancellation);
            }
            catch (OpenCodeException failure) when (failure.Fault is Fault.NotFound or Fault.Rejected)
            {
                // It went with the turn.
            }
        }
    }

    /// <summary>With no session named, "the running turn" is plain enough as long as there is only one.</summary>
    private static async Task<OpenSession?> FindOtherRunningAsync(Conversation conversation, OpenSession idle)
    {
        var roots = idle.Workload.ByRoot.Where(work => work.IsAnythingRunning).Select(work => work.SessionId).ToList();
        if (roots.Count == 0)
            return null;
        if (roots is [var only] && await conversation.FindExistingAsync(only) is var found && conversation.Owns(found))
            return found;
        throw new CallException($"The latest session on {conversation.Instance.Name} is idle, but these are running: {Words.List(roots)}. Name the one to stop with session.");
    }
}
