using OpenCode.Client;

namespace OpenCodeRelayMcp.Turns;

/// <summary>One call's subscription to live events. It can fail or stay empty without harm, since looks back it up.</summary>
internal sealed class EventFeed(TimeProvider time) : IDisposable
{
    private static readonly TimeSpan Briefly = TimeSpan.FromSeconds(1);

    private CancellationTokenSource? _listening;
    private IOpenCode? _client;
    private Task _pump = Task.CompletedTask;
    private Task _subscribed = Task.CompletedTask;
    private long _started;

    /// <summary>Called on a background thread; with null when events may have been lost.</summary>
    public Action<TurnEvent?>? Listener { get; set; }

    /// <summary>Starts listening unless it already is.</summary>
    /// <returns>A task that ends when the subscription stands, has failed, or is taking too long.</returns>
    public Task ListenAsync(IOpenCode client)
    {
        if (client == _client && (!_pump.IsCompleted || time.GetElapsedTime(_started) < Briefly))
            return _subscribed;
        Dispose();
        var subscribed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        (_client, _listening, _started) = (client, new CancellationTokenSource(), time.GetTimestamp());
        _pump = PumpAsync(client, subscribed, _listening.Token);
        return _subscribed = Task.WhenAny(subscribed.Task, Task.Delay(Briefly, time, _listening.Token));
    }

    public void Dispose()
    {
        _listening?.Cancel();
        _listening?.Dispose();
        (_client, _listening) = (null, null);
    }

    private async Task PumpAsync(IOpenCode client, TaskCompletionSource subscribed, CancellationToken cancellation)
    {
        try
        {
            using var subscription = await client.SubscribeAsync(cancellation);
            subscribed.SetResult();
            await foreach (var heard in subscription.ReadAsync(cancellation))
            {
                cancellation.ThrowIfCancellationRequested();
                Listener?.Invoke(heard);
            }
        }
        catch (OpenCodeException)
        {
            subscribed.TrySetResult();
            Listener?.Invoke(null);
        }
        catch (OperationCanceledException)
        {
            // The call is over, or has moved to another connection.
        }
    }
}
