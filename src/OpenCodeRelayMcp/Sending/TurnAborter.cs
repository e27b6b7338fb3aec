using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Works out which turn an <c>abort</c> means, stops it, and takes back what was queued behind it.</summary>
internal sealed class TurnAborter(InstanceConnection connection, UnstartedPrompts unstarted)
{
    private readonly SessionFinder _finder = new(connection);

    private Instance Instance => connection.Instance;

    public async Task<Outcome> AbortAsync(AbortOrder order)
    {
        var open = await _finder.FindAsync(order.Session);
        if (open is not { Work.IsAnythingRunning: true } && order.Session is null)
            open = await FindOtherRunningAsync(await connection.SearchForWorkAsync()) ?? open;
        if (open is null)
            return WithNoTurnRunning(open);
        if (!open.Work.IsAnythingRunning)
            open.RequireNotForeign();
        if (order.OnlyTurnOf is { } meant && (await new SessionReader(connection, open).LatestTurnSinceAsync(meant))?.Holds(meant) != true)
            throw new CallException("That turn is over, and the session has gone on. Nothing was stopped.");

        // These go first, or one would start when a request of the stopped turn is rejected.
        var withdrawn = await WithdrawHeldAsync(open);
        if (open.Work.IsAnythingRunning && unstarted.Of(Instance).FirstOrDefault(IsOnItsWay) is { } prompt)
        {
            unstarted.Withdraw(prompt);
            withdrawn.Add($"The message {Quote(prompt.Turn.Prompt.Text)} was still on its way there, and may yet start a turn. Check with read.");
        }

        var outcome = open.Work.IsAnythingRunning ? await StopAsync(open) : WithNoTurnRunning(open);
        return outcome with { Remarks = [.. outcome.Remarks, .. withdrawn], OthersHeld = [.. open.Held.Where(held => held.Mark is null)] };

        bool IsOnItsWay(UnstartedPrompt sent) => sent.Turn.SessionId == open.Session.Id && sent.IsOnItsWayIntoTurn;
    }

    private async Task<Outcome> StopAsync(OpenSession open)
    {
        await new TurnStopper(connection).StopAsync(open.Work);
        var subagents = open.Work.Subagents.Count;
        var remark = subagents > 0 ? $"Stopped the turn and {Words.Count(subagents, "subagent")}." : "Stopped the turn.";

        // OpenCode 1 stores a steered message at once, where it stays.
        var newest = open.NewestPage.Messages.Reverse().ToList();
        var unanswered = newest
            .Where(message => message.IsSteered && !Turn.IsAnswered(message, newest))
            .Select(message => $"The steered message {Quote(message.Text)} was not answered. It stays in the session.");
        return Outcome.WithoutTurn(Instance, open.Session.Id, remark, OutcomeKind.Aborted) with { Remarks = [remark, .. unanswered] };
    }

    /// <summary>OpenCode would run them unasked after the next message. Those that were typed at the machine are left.</summary>
    /// <returns>What became of each, as a sentence.</returns>
    private async Task<List<string>> WithdrawHeldAsync(OpenSession open)
    {
        var own = open.Held.Where(held => held.Mark is not null).ToList();
        if (own.Count == 0)
            return [];
        var id = open.Session.Id;
        foreach (var held in own)
            await connection.RetryAsync(instance => instance.Client.WithdrawPromptAsync(id, held.Id, connection.Token));

        // OpenCode says nothing if it had begun one meanwhile.
        var newest = await connection.RetryAsync(instance =>
            instance.Client.GetMessagesAsync(id, own.Count + 5, null, false, connection.Token));
        return own.ConvertAll(held => newest.Messages.Any(message => message.Mark == held.Mark)
            ? $"The message {Quote(held.Text)} had just begun, and stays in the session."
            : $"Withdrew the {Kind(held)} message {Quote(held.Text)}. It did not run; send it again if it is still wanted.");

        static string Kind(HeldPrompt held) => held.Placement == Placement.Queue ? "queued" : "steered";
    }

    private static string Quote(string message) => SafeText.Quote(message.OneLine(200));

    /// <summary>
    /// With no session named, "the running turn" is plain enough as long as there is only one in the folder that is
    /// meant. A worktree's turn is never taken for the checkout's.
    /// </summary>
    private async Task<OpenSession?> FindOtherRunningAsync(Workload workload)
    {
        var worktree = connection.Place.NamedWorktree;
        var running = workload.ByRoot.Where(work => work.IsAnythingRunning).ToList();
        var here = running.FindAll(work => worktree is null ? work.OtherFolder is null : work.OtherFolder?.IsWithin(worktree.Directory) == true);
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
        var where = SessionMatching.Describe(Instance, connection.Place.NamedWorktree);
        if (open is null)
            return Outcome.WithoutTurn(Instance, null, $"Nothing is running {where}, so there was nothing to stop.");

        var id = open.Session.Id;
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
