namespace OpenCodeRelayMcp.Transports;

/// <summary>
/// Runs one pass at a time for any number of callers. A caller shares only a pass that has not begun,
/// since one that is under way may already have missed a file written just before the call.
/// </summary>
internal sealed class SharedPass<T>(Func<Task<T>> pass)
{
    private readonly Lock _lock = new();
    private Task _last = Task.CompletedTask;
    private Task<T>? _next;

    public Task<T> RunAsync()
    {
        lock (_lock)
        {
            if (_next is null)
                _last = _next = RunAfterAsync(_last);
            return _next;
        }
    }

    private async Task<T> RunAfterAsync(Task previous)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
        lock (_lock)
            _next = null;
        return await pass();
    }
}
