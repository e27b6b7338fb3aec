using System.Collections.Concurrent;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Carries out a <c>send</c>.</summary>
internal sealed class Dispatcher(InstanceRegistry registry)
{
    // One for each instance, held from seeing a session idle until it shows as busy, so that two calls cannot both find it free.
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _doors = new();

    public async Task<Outcome> SendAsync(string instance, Order order, TimeSpan wait, IProgressSink progress, CancellationToken cancellation)
    {
        using var conversation = await Conversation.OpenAsync(registry, instance, wait, progress, cancellation);
        try
        {
            var outcome = order switch
            {
                AbortOrder abort => await Aborting.RunAsync(conversation, abort),
                AnswerOrder answer => await RequestAnswering.RunAsync(conversation, answer),
                _ => await OneAtATimeAsync(conversation, order),
            };
            await conversation.Showing;
            return outcome;
        }
        catch (LinkLostException lost) when (order is PromptOrder or AnswerOrder)
        {
            return new(new(OutcomeKind.LinkLost, lost.Reason), conversation.Instance, DeliveryState.NotSent);
        }
        catch (LinkLostException lost)
        {
            throw new CallException($"{lost.Message} This call may not have taken effect; check with read once it is back.");
        }
    }

    private static async Task<Outcome> ForkAsync(Conversation conversation, ForkOrder order)
    {
        var open = await conversation.FindExistingAsync(order.Session);
        conversation.RequireFree(open);
        var fork = await conversation.StartSessionAsync(open.Session);
        return conversation.Done(fork.Id, $"Forked {open.Session.Id} into {fork.Id}, which is now the default session.");
    }

    private async Task<Outcome> OneAtATimeAsync(Conversation conversation, Order order)
    {
        var door = _doors.GetOrAdd(conversation.Instance.Name, _ => new(1));
        await conversation.Tether.WithinTimeAsync(door.WaitAsync(conversation.Tether.Token));
        var isHeld = 1;
        try
        {
            return order switch
            {
                PromptOrder prompt => await Prompting.RunAsync(conversation, prompt, Release),
                UndoOrder undo => await Undoing.RunAsync(conversation, undo),
                _ => await ForkAsync(conversation, (ForkOrder)order),
            };
        }
        finally
        {
            Release();
        }

        void Release()
        {
            if (Interlocked.Exchange(ref isHeld, 0) == 1)
                door.Release();
        }
    }
}
