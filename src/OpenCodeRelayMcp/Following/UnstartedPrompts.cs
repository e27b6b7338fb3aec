using System.Collections.Concurrent;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Following;

/// <summary>
/// The prompts that this process has sent, and whose turns have not started. OpenCode shows nothing of one while a
/// plugin or a command's shell template holds it, so the session looks idle and a retry would send it twice.
/// </summary>
/// <param name="outlivesCalls">Whether the process goes on after a call, and so can keep a request open.</param>
internal sealed class UnstartedPrompts(TimeProvider time, bool outlivesCalls)
{
    /// <summary>OpenCode 1.2 drops a prompt without a word when a plugin throws, so none is expected for ever.</summary>
    public static readonly TimeSpan LongestExpected = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<(string Launch, string SessionId), UnstartedPrompt> _bySession = new();

    public UnstartedPrompt Add(Instance instance, NewTurn turn)
    {
        foreach (var over in _bySession.Where(entry => IsOver(entry.Value)))
            _bySession.TryRemove(over);
        return _bySession[(instance.Endpoint.Launch, turn.SessionId)] = new(turn, time.GetUtcNow(), outlivesCalls);
    }

    /// <summary>Take this before reading a session's status, or a prompt that starts in between would show in neither.</summary>
    public IReadOnlyList<UnstartedPrompt> Of(Instance instance) => _bySession
        .Where(entry => entry.Key.Launch == instance.Endpoint.Launch && !IsOver(entry.Value))
        .Select(entry => entry.Value)
        .ToList();

    public UnstartedPrompt? Find(Instance instance, string sessionId, MessagePage newest) =>
        Of(instance).FirstOrDefault(prompt => prompt.Turn.SessionId == sessionId && !prompt.IsOvertakenBy(newest));

    public void Withdraw(UnstartedPrompt prompt)
    {
        prompt.HangUp();
        foreach (var entry in _bySession.Where(entry => entry.Value == prompt))
            _bySession.TryRemove(entry);
    }

    private bool IsOver(UnstartedPrompt prompt) =>
        prompt.IsResolved || (!prompt.IsBeingSent && time.GetUtcNow() - prompt.SentAt > LongestExpected);
}

/// <summary>One prompt, from just before it is sent until its turn starts or it is known that it will not.</summary>
internal sealed class UnstartedPrompt(NewTurn turn, DateTimeOffset sentAt, bool canOutliveCall)
{
    private readonly TaskCompletionSource<DeliveryState> _sent = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Action? _hangUp;

    public NewTurn Turn => turn;

    public DateTimeOffset SentAt => sentAt;

    public bool CanOutliveCall => canOutliveCall;

    /// <summary>Ends when its turn has started, or its call has stopped waiting for that.</summary>
    public Task<DeliveryState> Sent => _sent.Task;

    public bool IsBeingSent => !_sent.Task.IsCompleted;

    public bool IsResolved { get; private set; }

    /// <summary>OpenCode has not answered its request yet.</summary>
    public bool IsRequestOpen { get; set; }

    /// <summary>It is meant for a running turn, whose steps say nothing of whether it has arrived.</summary>
    public bool IsOnItsWayIntoTurn => IsRequestOpen && turn.Prompt.Placement != Placement.Idle;

    /// <summary>For another call to follow. It never sends the prompt.</summary>
    public NewTurn AsSentEarlier()
    {
        var wasAccepted = Sent is { IsCompleted: true, Result: DeliveryState.Delivered };
        return turn with { Resend = Resend.Never, Delivery = wasAccepted ? DeliveryState.Delivered : DeliveryState.InFlight };
    }

    /// <summary>The session has moved on since, so its messages and status tell the rest.</summary>
    public bool IsOvertakenBy(MessagePage newest) =>
        !IsOnItsWayIntoTurn && newest.Messages.Any(message => message.Kind != MessageKind.Notice && message.Created > turn.Prompt.After);

    /// <summary>It has started, or will not.</summary>
    public void Resolve(DeliveryState state)
    {
        IsResolved = true;
        _sent.TrySetResult(state);
    }

    /// <summary>Its call is ending, and it may still start.</summary>
    /// <param name="hangUp">Closes its request, if that is still open.</param>
    public void Leave(DeliveryState state, Action hangUp)
    {
        _hangUp = hangUp;
        _sent.TrySetResult(state);
    }

    public void HangUp() => _hangUp?.Invoke();
}
