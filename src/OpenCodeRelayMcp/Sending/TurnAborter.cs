using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Stops a turn and its subagents, and says so only after seeing them stop.</summary>
internal sealed class TurnAborter(InstanceConnection connection, UnstartedPrompts unstarted)
{
    private static readonly TimeSpan ToStop = TimeSpan.FromSeconds(15);

    private readonly SessionFinder _finder = new(connection);
    private readonly HashSet<string> _toldToStop = [];

    private Instance Instance => connection.Instance;

    public async Task<Outcome> AbortAsync(AbortOrder order)
    {
        var open = await _finder.FindAsync(order.Session);
        if (open is not { Work.IsAnythingRunning: true } && order.Session is null)
            open = await FindOtherRunningAsync(open?.Workload ?? await ReadWorkloadAsync()) ?? open;
        if (open is not { Work.IsAnythingRunning: true })
            return WithNoTurnRunning(open);

        await StopAsync(open.Work);
        var subagents = open.Work.Subagents.Count;
        var remark = subagents > 0 ? $"Stopped the turn and {Words.Count(subagents, "subagent")}." : "Stopped the turn.";
        return Outcome.WithoutTurn(Instance, open.Session.Id, remark, OutcomeKind.Aborted);
    }

    private async Task StopAsync(Work work)
    {
        var giveUp = connection.Now + ToStop;
        for (var pause = TimeSpan.FromMilliseconds(10); work.IsAnythingRunning; pause *= 1.5)
        {
            if (connection.Now > giveUp)
            {
                throw new CallException(
                    $"{Instance.Name} was told to stop session {work.SessionId}, "
                    + $"but it is still running after {ToStop.TotalSeconds:0} s. Call abort again.");
            }

            work = await connection.RetryAsync(async instance =>
            {
                await TellToStopAsync(connection.Client, work);
                await RejectAsync(instance.Client, work.Requests);
                await connection.PauseAsync(pause);
                var workload = await instance.GetWorkloadAsync(expectRequests: false, connection.Token);
                return workload.Of(work.SessionId);
            });

            // A stopped subagent's report can wake its parent, so a parent that stays busy is told again.
            if (pause > TimeSpan.FromMilliseconds(50))
                _toldToStop.Remove(work.SessionId);
        }
    }

    private async Task TellToStopAsync(IOpenCode client, Work work)
    {
        // The root goes first: stopping only a subagent lets its parent go on.
        var running = work.IsBusy ? work.Subagents.Prepend(work.SessionId) : work.Subagents;
        foreach (var session in running.Except(_toldToStop).ToList())
        {
            await client.AbortAsync(session, connection.Token);
            _toldToStop.Add(session);
        }
    }

    /// <summary>Some versions keep an aborted turn open, and its request on screen, until the request is answered.</summary>
    private async Task RejectAsync(IOpenCode client, IEnumerable<Request> requests)
    {
        foreach (var request in requests)
        {
            try
            {
                await client.AnswerAsync(request, new Rejection(null), connection.Token);
            }
            catch (OpenCodeException failure) when (failure.IsRefusal)
            {
                // The request ended with its turn.
            }
        }
    }

    private Task<Workload> ReadWorkloadAsync() =>
        connection.RetryAsync(instance => instance.GetWorkloadAsync(expectRequests: false, connection.Token));

    /// <summary>
    /// With no session named, "the running turn" is plain enough as long as there is only one in the folder that is
    /// meant. A worktree's turn is never taken for the checkout's.
    /// </summary>
    private async Task<OpenSession?> FindOtherRunningAsync(Workload workload)
    {
        var worktree = connection.NamedWorktree;
        var running = workload.ByRoot.Where(work => work.IsAnythingRunning).ToList();
        var here = running.FindAll(work => work.OtherFolder == worktree?.Directory);
        var candidates = here.Count > 0 || worktree is not null ? here : running;
        if (candidates.Count == 0)
            return null;
        if (candidates is [var only])
        {
            var found = await _finder.FindExistingAsync(only.SessionId);
            if (!found.IsForeign && (here.Count > 0 || found.HasMovedAway))
                return found;
        }

        throw new CallException(
            $"The latest session {SessionMatching.Describe(Instance, worktree)} is idle, but these are running: "
            + $"{Words.List(candidates.Select(Describe))}. Name the one to stop with session.");

        string Describe(Work work) => Instance.Folders.WorktreeAt(work.OtherFolder) is { } elsewhere
            ? $"{work.SessionId} (worktree {elsewhere.Name})"
            : work.SessionId;
    }

    private Outcome WithNoTurnRunning(OpenSession? open)
    {
        var name = Instance.Name;
        var where = SessionMatching.Describe(Instance, connection.NamedWorktree);
        if (open is null)
            return Outcome.WithoutTurn(Instance, null, $"Nothing is running {where}, so there was nothing to stop.");

        var id = open.Session.Id;
        open.RequireBelongsTo(Instance);
        if (unstarted.Find(Instance, id, open.NewestPage) is { } prompt)
        {
            unstarted.Withdraw(prompt);
            throw new CallException(
                $"Session {id} on {name} has a message that was sent and has not started, so there is no turn to stop yet. "
                + "OpenCode may still start it. Check with read, and abort again if it has.");
        }

        var remark = open.Work.Jobs.Count == 0
            ? $"Nothing is running in that session on {name}, so there was nothing to stop."
            : $"No turn is running in that session on {name}, so there was nothing to stop. To end a background job, ask the agent.";
        return Outcome.WithoutTurn(Instance, id, remark) with { Work = open.Work };
    }
}
