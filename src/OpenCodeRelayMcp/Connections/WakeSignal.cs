using OpenCode.Client;

namespace OpenCodeRelayMcp.Connections;

/// <summary>Wakes one waiter. Signals that nobody waited for count as one.</summary>
internal sealed class WakeSignal(TimeProvider time)
{
    private TaskCompletionSource _raised = new();

    public void Raise() => Volatile.Read(ref _raised).TrySetResult();

    /// <summary>The waiter must read the state that was signalled after this returns, not before.</summary>
    public async Task WaitAsync(TimeSpan longest, CancellationToken cancellation)
    {
        // Timers round down to whole milliseconds, which would wake the waiter just too early.
        await _raised.Task.EndsWithinAsync(longest > TimeSpan.Zero ? longest + TimeSpan.FromMilliseconds(1) : TimeSpan.Zero, time, cancellation);

        // Whoever raised the signal must not end up doing the waiter's work.
        await Task.Yield();
        Lower();
    }

    public void Lower()
    {
        if (_raised.Task.IsCompleted)
            Volatile.Write(ref _raised, new());
    }
}
