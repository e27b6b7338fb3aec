using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Answers one pending request by its id, and follows the turn on.</summary>
internal sealed class RequestAnswerer(InstanceConnection connection)
{
    private readonly SessionFinder _finder = new(connection);

    public async Task<Outcome> AnswerAsync(AnswerOrder order)
    {
        var workload = await RequirePendingAsync(order.RequestId);
        var (request, ancestry) = await ChooseAsync(workload, order);
        RequireInNamedWorktree(request, workload);
        var answer = AnswerFitting.Fit(order.Answer, request);

        // The topmost session that is running is followed. For a subagent in the background, that is the subagent.
        var sessionId = ancestry.LastOrDefault(session => workload.Of(session).IsBusy);
        var turn = sessionId is not null && order.FollowsTurn ? await LatestTurnAsync(sessionId) : null;
        if (turn is not null)
            await connection.Events.ListenAsync(connection.Client);
        try
        {
            await DeliverAsync(request, answer);
        }
        catch (NoAnswerException failure)
        {
            return new(failure.Verdict, connection.Instance, DeliveryState.InDoubt) { SessionId = sessionId };
        }

        if (sessionId is null || turn is null)
            return Outcome.WithoutTurn(connection.Instance, sessionId, $"Answered {request.Id}.");
        var target = new StoredTurn(sessionId, turn.Start.Id) { WasSeenRunning = true };
        return await new TurnFollower(connection, target).FollowAsync();
    }

    private static bool Holds(Workload workload, string requestId) =>
        workload.Requests.Any(request => request.Id == requestId);

    private void RequireInNamedWorktree(Request request, Workload workload)
    {
        var folder = workload.Of(request.SessionId).OtherFolder ?? connection.Instance.Directory;
        if (connection.Place.NamedWorktree is { } worktree && folder?.IsWithin(worktree.Directory) != true)
            throw new CallException($"Request {request.Id} does not come from worktree {worktree.Name.OneLine()}. Leave worktree out.");
    }

    /// <summary>Some versions accept an answer to a request that is long over, so it must be seen pending first.</summary>
    private async Task<Workload> RequirePendingAsync(string requestId)
    {
        var own = await connection.AttachAsync(instance => instance.GetWorkloadAsync(connection.Token));
        if (!Holds(own, requestId))
            own = await connection.SearchForWorkAsync();
        if (Holds(own, requestId))
            return own;

        var search = await new SiblingInstances(connection).FindAsync(theirs => Holds(theirs, requestId));
        if (search is { Owner: { } twin, Workload: { } workload } && twin.Name == connection.Instance.Name)
        {
            connection.AttachTo(twin);
            return workload;
        }

        throw new RequestNotPendingException(connection.Instance, requestId)
        {
            PendingOn = search.Owner,
            OtherRequests = [.. own.Requests.Select(request => request.Id).Distinct()],
        };
    }

    /// <summary>An MCP server's request can show in several sessions, or in none.</summary>
    private async Task<ShownRequest> ChooseAsync(Workload workload, AnswerOrder order)
    {
        var shown = workload.Requests
            .Where(request => request.Id == order.RequestId)
            .Select(request => new ShownRequest(request, workload.AncestryOf(request.SessionId)))
            .ToList();
        var first = shown[0];
        if (order.Session is null || first.Ancestry.Count == 0)
            return first;
        var named = (await _finder.FindExistingAsync(order.Session)).Session.Id;
        return shown.Find(candidate => candidate.Ancestry.Contains(named))
            ?? throw new CallException($"Request {first.Request.Id} belongs to session {first.Ancestry[^1]}, not to {named}.");
    }

    private async Task<Turn?> LatestTurnAsync(string sessionId) =>
        await new SessionReader(connection, await _finder.FindExistingAsync(sessionId)).LatestTurnAsync();

    private Task DeliverAsync(Request request, Answer answer)
    {
        var wasTried = false;
        return connection.RetryAsync(async instance =>
        {
            // After a cut, a request that is no longer pending got the first answer.
            if (wasTried && !Holds(await instance.FindAllWorkAsync(connection.Token), request.Id))
                return;
            wasTried = true;
            await instance.Client.AnswerAsync(request, answer, connection.Token);
        });
    }

    /// <param name="Ancestry">The id of the session that shows it, then its parent's, up to the root.</param>
    private sealed record ShownRequest(Request Request, IReadOnlyList<string> Ancestry);
}
