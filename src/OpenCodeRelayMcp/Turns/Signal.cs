namespace OpenCodeRelayMcp.Turns;

/// <summary>Wakes one waiter. Signals that nobody waited for count as one.</summary>
internal sealed class Signal(TimeProvider time)
{
    private TaskCompletionSource _raised = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Raise() => Volatile.Read(ref _raised).TrySetResult();

    /// <summary>The waiter must read the state that was signalled after this returns, not before.</summary>
    public async Task WaitAsync(TimeSpan longest, CancellationToken cancellation)
    {
        if (longest > TimeSpan.Zero)
            await _raised.Task.WaitAsync(longest + TimeSpan.FromMilliseconds(1), time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        Lower();
    }

    public void Lower()
    {
        if (_raised.Task.IsCompleted)
            Volatile.Write(ref _raised, new(TaskCreationOptions.RunContinuationsAsynchronously));
    }
}
