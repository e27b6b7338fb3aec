using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Answers one pending request by its id, and follows the turn on.</summary>
internal static class RequestAnswering
{
    public static async Task<Outcome> RunAsync(Conversation conversation, AnswerOrder order)
    {
        var tether = conversation.Tether;
        var workload = await FindHolderAsync(conversation, order.RequestId);
        var (request, chain) = await ChooseAsync(conversation, workload, order);
        var answer = AnswerFitting.Fit(order.Answer, request);

        // A subagent in the background has no running ancestor to follow.
        var followed = chain.LastOrDefault(session => workload.Of(session).IsBusy);
        var turn = followed is null ? null : await conversation.LatestTurnAsync(await conversation.FindExistingAsync(followed));
        await conversation.Feed.ListenAsync(conversation.Instance.Client);
        var attempts = 0;
        try
        {
            await tether.RetryAsync(async instance =>
            {
                if (attempts++ == 0 || Holds(await instance.GetWorkloadAsync(expectRequests: true, tether.Token), request.Id))
                    await instance.Client.AnswerAsync(request, answer, tether.Token);
            });
        }
        catch (LinkLostException lost)
        {
            return new(new(OutcomeKind.LinkLost, lost.Reason), conversation.Instance, DeliveryState.InDoubt) { SessionId = followed };
        }

        if (followed is null || turn is null)
            return conversation.Done(followed, $"Answered {request.Id}.");
        return await conversation.FollowAsync(new StoredTurn(followed, turn.Start.Id) { WasSeenRunning = true });
    }

    /// <returns>The request, with its session's id and then each ancestor's. An MCP server's can show in several sessions, or in none.</returns>
    private static async Task<(Request Request, IReadOnlyList<string> Chain)> ChooseAsync(Conversation conversation, Workload workload, AnswerOrder order)
    {
        var showings = workload.Requests.Where(pending => pending.Id == order.RequestId).Select(request => (Request: request, Chain: ChainOf(request))).ToList();
        var first = showings[0];
        if (order.Session is null || first.Chain.Count == 0)
            return first;
        var named = (await conversation.FindExistingAsync(order.Session)).Session.Id;
        var index = showings.FindIndex(showing => showing.Chain.Contains(named));
        return index >= 0 ? showings[index] : throw new CallException($"Request {first.Request.Id} belongs to session {first.Chain[^1]}, not to {named}.");

        IReadOnlyList<string> ChainOf(Request request) => workload.Running.FirstOrDefault(running => running.Session.Id == request.SessionId)?.Chain ?? [];
    }

    private static bool Holds(Workload workload, string requestId) => workload.Requests.Any(request => request.Id == requestId);

    // Some versions accept an answer to a request that is long over, so it must be seen pending first.
    private static async Task<Workload> FindHolderAsync(Conversation conversation, string requestId)
    {
        var tether = conversation.Tether;
        var own = await tether.RetryAsync(instance => instance.AskAsync(_ => instance.GetWorkloadAsync(expectRequests: true, tether.Token), tether.Token));
        tether.Pin(tether.Instance);
        if (Holds(own, requestId))
            return own;

        var name = tether.Instance.Name;
        var (holder, _, _) = await tether.RetryAsync(instance => conversation.Siblings.FindAsync(instance, theirs => Holds(theirs, requestId), tether.Token));
        var advice = holder is not null ? $"It is pending on {holder.Name}; answer it there."
            : own.Requests.Count > 0 ? $"Pending now: {Words.List(own.Requests.Select(request => request.Id).Distinct())}; {Words.Call("instances", ("instance", name))} shows them."
            : $"Nothing is pending; {Words.Call("read", ("instance", name))} shows what happened.";
        throw new CallException($"Request {Words.Quote(requestId.OneLine())} is not pending on {name}: it was answered, its turn ended, or it belongs elsewhere. {advice}");
    }
}
