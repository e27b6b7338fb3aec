namespace OpenCodeRelayMcp.Connections;

/// <summary>Wakes one waiter. Signals that nobody waited for count as one.</summary>
internal sealed class WakeSignal(TimeProvider time)
{
    private TaskCompletionSource _raised = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Raise() => Volatile.Read(ref _raised).TrySetResult();

    /// <summary>The waiter must read the state that was signalled after this returns, not before.</summary>
    public async Task WaitAsync(TimeSpan longest, CancellationToken cancellation)
    {
        if (longest > TimeSpan.Zero)
        {
            // Timers round down to whole milliseconds, which would wake the waiter just too early.
            var timeout = longest + TimeSpan.FromMilliseconds(1);
            await _raised.Task.WaitAsync(timeout, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        cancellation.ThrowIfCancellationRequested();
        Lower();
    }

    public void Lower()
    {
        if (_raised.Task.IsCompleted)
            Volatile.Write(ref _raised, new(TaskCreationOptions.RunContinuationsAsynchronously));
    }
}
