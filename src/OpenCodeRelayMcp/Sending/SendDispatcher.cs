using System.Diagnostics;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Connects to the instance that a <c>send</c> names, and passes its order to the class for that kind.</summary>
internal sealed class SendDispatcher(InstanceRegistry registry, UnstartedPrompts unstarted)
{
    private static readonly TimeSpan ToPublish = TimeSpan.FromSeconds(2);

    private readonly InstanceLocks _locks = new();

    public async Task<Outcome> SendAsync(
        string instance, SendOrder order, TimeSpan wait, IProgressSink progress, CancellationToken cancellation)
    {
        using var connection = await InstanceConnection.OpenAsync(registry, instance, wait, progress, cancellation);
        try
        {
            if (order is RemoveWorktreeOrder removal && await HasOwnCommandAsync(connection, BuiltInCommands.RemoveWorktree))
                order = removal.AsOwnCommand with { Worktree = order.Worktree, IfBusy = order.IfBusy };
            var outcome = await CarryOutAsync(connection, order);
            if (outcome.Verdict.Kind is OutcomeKind.StillRunning or OutcomeKind.Waiting)
                await UntilFolderIsPublishedAsync(connection, cancellation);
            return outcome with { Worktree = connection.Place.Worktree };
        }
        catch (NoAnswerException failure) when (order is PromptOrder or AnswerOrder)
        {
            // Once either may have been sent, a missing answer comes back as an outcome and not as an exception.
            return new(failure.Verdict, connection.Instance, DeliveryState.NotSent);
        }
        catch (NoAnswerException failure)
        {
            throw new CallException($"{failure.Message} This call may not have taken effect; check with read once it answers.");
        }
    }

    private static async Task<bool> HasOwnCommandAsync(InstanceConnection connection, string name)
    {
        var commands = await connection.RetryAsync(instance => instance.AskAsync(client => client.ListCommandsAsync(connection.Token), connection.Token));
        return commands.Any(command => command.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    private async Task<Outcome> CarryOutAsync(InstanceConnection connection, SendOrder order)
    {
        if (order is PromptOrder prompt)
            return await new PromptSender(connection, unstarted, _locks).SendAsync(prompt);
        if (order is RemoveWorktreeOrder removal)
            return await new WorktreeRemover(connection, unstarted, _locks).RemoveAsync(removal);
        await new WorktreeFinder(connection).EnterExistingAsync(order.Worktree);
        return order switch
        {
            AnswerOrder answer => await new RequestAnswerer(connection).AnswerAsync(answer),
            AbortOrder abort => await new TurnAborter(connection, unstarted).AbortAsync(abort),
            UndoOrder undo => await new TurnUndoer(connection, unstarted, _locks).UndoAsync(undo),
            ForkOrder fork => await ForkAsync(connection, fork),
            _ => throw new UnreachableException(),
        };
    }

    /// <summary>The next call may come to another process, which looks only in the folders that the launcher says are open.</summary>
    private async Task UntilFolderIsPublishedAsync(InstanceConnection connection, CancellationToken cancellation)
    {
        var instance = connection.Instance;
        if ((connection.Place.Folder is null && instance.Launcher is null) || instance.Folders.Published.Report is null)
            return;

        // No launcher publishes a folder that a session has moved to, outside the instance's reach.
        var folder = connection.Place.Folder ?? instance.Directory;
        if (connection.Place.Worktree is null && folder != instance.Directory)
            return;
        var giveUp = connection.Clock.Now + ToPublish;
        while (!instance.Folders.InUse.Any(used => used.IsOpen && used.Directory == folder) && connection.Clock.Now < giveUp)
        {
            await Task.Delay(ToPublish / 50, registry.Time, cancellation);
            await registry.RefreshAsync(cancellation);
        }
    }

    private async Task<Outcome> ForkAsync(InstanceConnection connection, ForkOrder order)
    {
        using var instanceLock = await _locks.TakeAsync(connection);
        var open = await new SessionFinder(connection).FindExistingAsync(order.Session);
        var policy = new BusyPolicy(connection, unstarted, order);
        (open, _) = await policy.AdmitAsync(open);
        var creator = new SessionCreator(connection);
        var fork = await creator.ForkAsync(open.Session);
        instanceLock.Release();

        await creator.Showing;
        var role = connection.Place.Worktree is null ? "the default session" : "the latest session of its worktree";
        var remark = $"Forked {open.Session.Id} into {fork.Id}, which is now {role}.";
        return Outcome.WithoutTurn(connection.Instance, fork.Id, remark) with { Remarks = [.. policy.Remarks, remark] };
    }
}
