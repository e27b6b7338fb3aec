using OpenCode.Client;

namespace OpenCodeRelayMcp.Connections;

/// <summary>One call's time. Its times are offsets from the start of the call.</summary>
internal sealed class CallClock : IDisposable
{
    private static readonly TimeSpan ForLastLook = TimeSpan.FromSeconds(4);

    private readonly CancellationTokenSource _timeUp;
    private readonly CancellationTokenSource _stop;
    private readonly TimeProvider _time;
    private readonly long _began;

    public CallClock(TimeProvider time, TimeSpan wait, Timeouts timeouts, CancellationToken caller)
    {
        (_time, Wait, DeliveryTime) = (time, wait, Durations.Max(wait, timeouts.Call));
        _began = time.GetTimestamp();
        _timeUp = new(Timeout.InfiniteTimeSpan, time);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(caller, _timeUp.Token);
        StopAt(DeliveryTime);
    }

    /// <summary>How long the caller wants to wait for an outcome.</summary>
    public TimeSpan Wait { get; }

    /// <summary>How long getting a prompt there may take. However short the wait, that outlasts one outage.</summary>
    public TimeSpan DeliveryTime { get; }

    public TimeSpan Now => _time.GetElapsedTime(_began);

    /// <summary>Fires when the caller cancels, and a little after the call's time is up.</summary>
    public CancellationToken Token => _stop.Token;

    /// <summary>Sets when the call's time is up.</summary>
    public void StopAt(TimeSpan offset) => _timeUp.CancelAfter(Durations.Max(offset - Now, TimeSpan.Zero) + ForLastLook);

    public void Dispose()
    {
        // A request that nobody waits for any more would go on for as long as the machine is awake.
        _stop.Cancel();
        _stop.Dispose();
        _timeUp.Dispose();
    }
}
