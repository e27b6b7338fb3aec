using System.Collections.Concurrent;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Carries out a <c>send</c>.</summary>
internal sealed class Dispatcher(InstanceRegistry registry, UnstartedPrompts unstarted)
{
    // One for each instance, held from seeing a session idle until it is claimed, so that two calls cannot both find it free.
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _doors = new();

    public async Task<Outcome> SendAsync(string instance, Order order, TimeSpan wait, IProgressSink progress, CancellationToken cancellation)
    {
        using var conversation = await Conversation.OpenAsync(registry, unstarted, instance, wait, progress, cancellation);
        try
        {
            var outcome = order switch
            {
                AbortOrder abort => await Aborting.RunAsync(conversation, abort),
                AnswerOrder answer => await RequestAnswering.RunAsync(conversation, answer),
                PromptOrder prompt => await PromptAsync(conversation, prompt),
                UndoOrder undo => await OneAtATimeAsync(conversation, () => Undoing.RunAsync(conversation, undo)),
                _ => await OneAtATimeAsync(conversation, () => ForkAsync(conversation, (ForkOrder)order)),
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

    private async Task<Outcome> PromptAsync(Conversation conversation, PromptOrder order)
    {
        var choices = await Choices.CheckAsync(conversation.Tether, order);
        while (true)
        {
            var plan = await OneAtATimeAsync(conversation, () => Prompting.PlanAsync(conversation, order, choices));
            if (await Prompting.CarryOutAsync(conversation, plan) is { } outcome)
                return outcome;
        }
    }

    private async Task<T> OneAtATimeAsync<T>(Conversation conversation, Func<Task<T>> step)
    {
        var door = _doors.GetOrAdd(conversation.Instance.Name, _ => new(1));
        await conversation.Tether.WithinTimeAsync(door.WaitAsync(conversation.Tether.Token));
        try
        {
            return await step();
        }
        finally
        {
            door.Release();
        }
    }
}
