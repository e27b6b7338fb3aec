using System.Diagnostics;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Connects to the instance that a <c>send</c> names, and passes its order to the class for that kind.</summary>
internal sealed class SendDispatcher(InstanceRegistry registry, UnstartedPrompts unstarted)
{
    private readonly InstanceLocks _locks = new();

    public async Task<Outcome> SendAsync(
        string instance, SendOrder order, TimeSpan wait, IProgressSink progress, CancellationToken cancellation)
    {
        using var connection = await InstanceConnection.OpenAsync(registry, instance, wait, progress, cancellation);
        try
        {
            return order switch
            {
                PromptOrder prompt => await new PromptSender(connection, unstarted, _locks).SendAsync(prompt),
                AnswerOrder answer => await new RequestAnswerer(connection).AnswerAsync(answer),
                AbortOrder abort => await new TurnAborter(connection, unstarted).AbortAsync(abort),
                UndoOrder undo => await new TurnUndoer(connection, unstarted, _locks).UndoAsync(undo),
                ForkOrder fork => await ForkAsync(connection, fork),
                _ => throw new UnreachableException(),
            };
        }
        catch (LinkLostException lost) when (order is PromptOrder or AnswerOrder)
        {
            // Once either may have been sent, a lost link comes back as an outcome and not as an exception.
            return new(new(OutcomeKind.LinkLost, lost.Reason), connection.Instance, DeliveryState.NotSent);
        }
        catch (LinkLostException lost)
        {
            throw new CallException($"{lost.Message} This call may not have taken effect; check with read once it is back.");
        }
    }

    private async Task<Outcome> ForkAsync(InstanceConnection connection, ForkOrder order)
    {
        using var instanceLock = await _locks.TakeAsync(connection);
        var open = await new SessionFinder(connection).FindExistingAsync(order.Session);
        BusyPolicy.RequireFree(connection.Instance, open, unstarted);
        var creator = new SessionCreator(connection);
        var fork = await creator.ForkAsync(open.Session);
        instanceLock.Release();

        await creator.Showing;
        var remark = $"Forked {open.Session.Id} into {fork.Id}, which is now the default session.";
        return Outcome.WithoutTurn(connection.Instance, fork.Id, remark);
    }
}
