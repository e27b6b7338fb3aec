using System.Diagnostics.CodeAnalysis;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Following;

/// <summary>
/// Hands a prompt to OpenCode, and tells the tracker what became of the request. That runs beside the looks, because
/// OpenCode may not answer it until the turn is over.
/// </summary>
/// <param name="own">Null if an earlier call sent the prompt.</param>
[SuppressMessage("Design", "CA1001", Justification = "The request can outlive its call, and its token source has no timer.")]
internal sealed class PromptRequest(
    InstanceConnection connection, SharedTracker tracker, NewTurn turn, UnstartedPrompt? own)
{
    private CancellationTokenSource? _hangUp;
    private Task _request = Task.CompletedTask;
    private volatile OpenCodeException? _linkFailure;

    /// <summary>When it was last sent, or accepted.</summary>
    public TimeSpan HandedOverAt { get; private set; } = connection.Clock.Now;

    public void SendIfDue(IOpenCode client)
    {
        if (tracker.Use(locked => locked.Delivery.ShouldSend))
            _request = SendAsync(client, (_hangUp = new()).Token);
    }

    public void ThrowIfLinkFailed()
    {
        if (_linkFailure is { } failure)
            throw failure;
    }

    /// <summary>This does not stop a turn that has started. Afterwards the delivery state is final.</summary>
    public async Task HangUpAsync()
    {
        HangUp();
        await _request;
        _linkFailure = null;
    }

    /// <summary>Leaves the request open if the prompt may still start, since hanging up could cancel it.</summary>
    public async Task EndCallAsync(bool mayStillStart)
    {
        var state = tracker.Delivery;
        var isWithOpenCode = state is DeliveryState.InFlight or DeliveryState.Delivered;
        if (own is not null && isWithOpenCode && mayStillStart)
        {
            own.Leave(state, HangUp);
            return;
        }

        await HangUpAsync();
        own?.Resolve(tracker.Delivery);
    }

    /// <summary>OpenCode 1.2 accepts a prompt for an agent that has been removed, and drops it without an error.</summary>
    public async Task CheckAgentExistsAsync(IOpenCode client)
    {
        if (turn.Prompt.Selection.Agent is not { } agent)
            return;
        try
        {
            var catalog = await client.GetCatalogAsync(connection.Token);
            if (catalog.AllAgents.Any(known => known.Name == agent))
                return;
            var reason = $"the session's agent {SafeText.Quote(agent)} no longer exists. Name another with agent";
            tracker.Change(locked => locked.WillNotStart(reason));
        }
        catch (Exception failure) when (failure is OpenCodeException or OperationCanceledException)
        {
            // The looks that go on meanwhile notice whatever is wrong with the link.
        }
    }

    private void HangUp() => _ = _hangUp?.CancelAsync();

    private async Task SendAsync(IOpenCode client, CancellationToken cancellation)
    {
        HandedOverAt = connection.Clock.Now;
        tracker.Change(locked => locked.Delivery.Sending());
        own?.IsRequestOpen = true;
        try
        {
            await client.PromptAsync(turn.Session, turn.Prompt, cancellation);
            HandedOverAt = connection.Clock.Now;
            tracker.Change(locked =>
            {
                locked.Delivery.Arrived();
                if (turn.MayBeHeld)
                    locked.Schedule.LookNow();
            });
        }
        catch (OpenCodeException failure) when (failure.IsRefusal)
        {
            tracker.Change(locked =>
            {
                locked.Delivery.Rejected(failure.Message);
                locked.Schedule.LookNow();
            });
        }
        catch (OpenCodeException failure)
        {
            tracker.Change(locked =>
            {
                locked.Delivery.Failed(failure.NeverSent);
                _linkFailure = failure;
            });
        }
        catch (OperationCanceledException hungUp)
        {
            tracker.Change(locked => locked.Delivery.Failed(hungUp is UnansweredException { NeverSent: true }));
        }

        own?.IsRequestOpen = false;
        ResolveIfCallIsOver();
    }

    /// <summary>With no call left to look for it, the end of the request is the last news of a prompt.</summary>
    private void ResolveIfCallIsOver()
    {
        // OpenCode accepts text before its plugins have seen it, so that may still start.
        var isAcceptedText = turn.Prompt.Kind == PromptKind.Text && tracker.Delivery == DeliveryState.Delivered;
        if (own is { IsBeingSent: false } && !isAcceptedText)
            own.Resolve(tracker.Delivery);
    }
}
