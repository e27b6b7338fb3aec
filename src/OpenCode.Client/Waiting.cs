namespace OpenCode.Client;

public static class Waiting
{
    /// <summary>Waits no longer than that, and leaves the work running and its failure with it.</summary>
    public static async Task<bool> EndsWithinAsync(this Task work, TimeSpan time, TimeProvider? clock = null, CancellationToken cancellation = default)
    {
        await work.WaitAsync(time, clock ?? TimeProvider.System, cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        cancellation.ThrowIfCancellationRequested();
        return work.IsCompleted;
    }
}
