using System.Collections.Concurrent;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Sending;

/// <summary>
/// One lock for each instance. A call holds it from seeing a session idle until it has claimed the session, so that
/// two calls cannot both find it free.
/// </summary>
internal sealed class InstanceLocks
{
    private readonly ConcurrentDictionary<(string Instance, string? Worktree), SemaphoreSlim> _byName = new();

    /// <param name="worktree">Takes the lock for making that worktree instead.</param>
    public async Task<Held> TakeAsync(InstanceConnection connection, string? worktree = null)
    {
        var semaphore = _byName.GetOrAdd((connection.Instance.Name, worktree), _ => new(1));
        await connection.WithinTimeAsync(semaphore.WaitAsync(connection.Token));
        return new(semaphore);
    }

    public sealed class Held(SemaphoreSlim semaphore) : IDisposable
    {
        private bool _isReleased;

        public void Release()
        {
            if (!_isReleased)
                semaphore.Release();
            _isReleased = true;
        }

        public void Dispose() => Release();
    }
}
