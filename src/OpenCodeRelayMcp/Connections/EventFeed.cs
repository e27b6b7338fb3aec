using OpenCode.Client;

namespace OpenCodeRelayMcp.Connections;

/// <summary>One call's subscription to live events. It can fail or stay empty without harm, since looks back it up.</summary>
internal sealed class EventFeed(TimeProvider time) : IDisposable
{
    private static readonly TimeSpan Briefly = TimeSpan.FromSeconds(1);

    private CancellationTokenSource? _listening;
    private IOpenCode? _client;
    private Task _pump = Task.CompletedTask;
    private Task _subscribed = Task.CompletedTask;
    private long _started;
    private volatile bool _stands;

    /// <summary>Called on a background thread; with null when events may have been lost.</summary>
    public Action<TurnEvent?>? Listener { get; set; }

    /// <summary>The subscription stands, so no event from now on is lost without the listener being told.</summary>
    public bool IsListening => _stands && _client is not null && !_pump.IsCompleted;

    /// <summary>Starts listening unless it already is.</summary>
    /// <param name="toAllFolders">Otherwise it hears the client's own directory, and perhaps no other.</param>
    /// <returns>A task that ends when the subscription stands, has failed, or is taking too long.</returns>
    public Task ListenAsync(IOpenCode client, bool toAllFolders = false)
    {
        // A stream that keeps failing is not tried again at every look.
        var hasJustStarted = time.GetElapsedTime(_started) < Briefly;
        if (client == _client && (!_pump.IsCompleted || hasJustStarted))
            return _subscribed;

        StopListening();
        _client = client;
        _stands = false;
        _listening = new();
        _started = time.GetTimestamp();
        var subscribed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _pump = PumpAsync(toAllFolders ? client.Folders.SubscribeAsync : client.SubscribeAsync, subscribed, _listening.Token);
        _subscribed = Task.WhenAny(subscribed.Task, Task.Delay(Briefly, time, _listening.Token));
        return _subscribed;
    }

    public void StopListening()
    {
        _listening?.Cancel();
        _listening?.Dispose();
        _listening = null;
        _client = null;
    }

    public void Dispose() => StopListening();

    private async Task PumpAsync(
        Func<CancellationToken, Task<IEventSubscription>> subscribe, TaskCompletionSource subscribed, CancellationToken cancellation)
    {
        try
        {
            using var subscription = await subscribe(cancellation);
            _stands = !cancellation.IsCancellationRequested;
            subscribed.SetResult();
            await foreach (var heard in subscription.ReadAsync(cancellation))
            {
                cancellation.ThrowIfCancellationRequested();
                Listener?.Invoke(heard);
            }
        }
        catch (OpenCodeException)
        {
            _stands &= cancellation.IsCancellationRequested;
            subscribed.TrySetResult();
            Listener?.Invoke(null);
        }
        catch (OperationCanceledException)
        {
            // The call is over, or has moved to another connection.
        }
    }
}
