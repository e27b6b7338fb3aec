using System.Collections.Concurrent;

namespace OpenCodeConnected;

/// <summary>
/// Runs work whose failure must not stop the launcher. Each chore runs once at a time, so an OpenCode that hangs holds one
/// of each, and a failure is logged once, until that chore has succeeded again.
/// </summary>
internal sealed class Chores(Action<string> log)
{
    private readonly ConcurrentDictionary<string, bool> _running = new(concurrencyLevel: 1, capacity: 1);
    private readonly ConcurrentDictionary<string, bool> _failing = new(concurrencyLevel: 1, capacity: 1);

    /// <param name="name">Can stand before "failed".</param>
    public async Task RunAsync(string name, Func<Task> chore)
    {
        if (!_running.TryAdd(name, true))
            return;
        try
        {
            await chore();
            _failing.TryRemove(name, out _);
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            if (_failing.TryAdd(name, true))
                log($"{name} failed: {failure.Message.TrimEnd('.')}.");
        }
        finally
        {
            _running.TryRemove(name, out _);
        }
    }
}
