using OpenCode.Client;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Following;

/// <summary>Lets the event stream, the prompt's request and the looks use one tracker, each from its own thread.</summary>
internal sealed class SharedTracker(TurnTracker tracker, TimeProvider time)
{
    private readonly Lock _lock = new();
    private readonly WakeSignal _changed = new(time);

    public DeliveryState Delivery => Use(locked => locked.Delivery.State);

    public T Use<T>(Func<TurnTracker, T> use)
    {
        lock (_lock)
            return use(tracker);
    }

    /// <summary>Also ends <see cref="WaitForChangeAsync"/>.</summary>
    public void Change(Action<TurnTracker> change)
    {
        lock (_lock)
            change(tracker);
        _changed.Raise();
    }

    /// <param name="heard">Null when events may have been lost.</param>
    public void Hear(TurnEvent? heard, TimeSpan now)
    {
        lock (_lock)
        {
            var wasDue = tracker.Schedule.Due;
            var hadStarted = tracker.HasStarted;
            if (heard is null)
                tracker.EventsMayBeLost();
            else
                tracker.Observe(heard, now);

            // Most events are pieces of text, which need not wake the follower.
            if (tracker.Schedule.Due < wasDue || tracker.HasStarted != hadStarted)
                _changed.Raise();
        }
    }

    public Task WaitForChangeAsync(TimeSpan longest, CancellationToken cancellation) =>
        _changed.WaitAsync(longest, cancellation);
}
