using System.Collections.Concurrent;
using OpenCode.Client;

namespace OpenCodeConnected.Folders;

/// <summary>Keeps track of which folders OpenCode has loaded, and has it unload those that lie idle.</summary>
internal sealed class OpenFolders(IOpenCode openCode, TimeProvider time)
{
    /// <summary>As long as OpenCode 2 waits by itself.</summary>
    public static readonly TimeSpan IdleTime = TimeSpan.FromHours(1);

    private static readonly TimeSpan AfterFailure = TimeSpan.FromMilliseconds(500);

    private readonly ConcurrentDictionary<string, DateTimeOffset> _lastUsed = new(concurrencyLevel: 1, capacity: 1);

    /// <summary>Each event of any folder, for whoever else needs the stream.</summary>
    public Action<TurnEvent>? Heard { get; init; }

    /// <param name="changed">Told of each folder that is opened, or with null of one that is released.</param>
    public async Task ListenAsync(Action<string?> changed, CancellationToken ct)
    {
        while (true)
        {
            try
            {
                using var subscription = await openCode.Folders.SubscribeAsync(ct);
                await foreach (var heard in subscription.ReadAsync(ct))
                    Hear(heard, changed);
            }
            catch (OpenCodeException)
            {
                await Task.Delay(AfterFailure, time, ct);
            }
        }
    }

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken ct)
    {
        var asked = time.GetUtcNow();
        if (await openCode.Folders.ListOpenAsync(ct) is not { } open)
            return [.. _lastUsed.Keys];

        // One that has been unloaded must count as news when it is next used.
        foreach (var unloaded in _lastUsed.Where(entry => entry.Value < asked && !open.Contains(entry.Key)))
            _lastUsed.TryRemove(unloaded);
        return open;
    }

    /// <summary>A turn that waits for a person makes no event, so only OpenCode can say that a folder is idle.</summary>
    public async Task ReleaseIdleAsync(IEnumerable<string> folders, CancellationToken ct)
    {
        foreach (var folder in folders.Where(folder => _lastUsed.TryGetValue(folder, out var used) && time.GetUtcNow() - used > IdleTime))
        {
            _lastUsed[folder] = time.GetUtcNow();
            await openCode.Folders.ReleaseIfIdleAsync(folder, ct);
        }
    }

    /// <summary>OpenCode 1.19 fails every prompt in a folder whose loading a caller hung up on, until it loads it again.</summary>
    public async Task MendIfInterruptedAsync(string folder, CancellationToken ct)
    {
        try
        {
            var there = openCode.Within(FolderScope.Of(folder));
            await Task.WhenAll(there.GetCatalogAsync(ct), there.ListCommandsAsync(ct));
        }
        catch (OpenCodeException failure) when (failure.FailedToLoad)
        {
            await openCode.Folders.ReleaseIfIdleAsync(folder, ct);
        }
    }

    private void Hear(TurnEvent heard, Action<string?> changed)
    {
        Heard?.Invoke(heard);
        if (heard.Directory is not { } folder)
            return;
        if (heard is FolderReleased)
        {
            _lastUsed.TryRemove(folder, out _);
            changed(null);
            return;
        }

        var isNew = !_lastUsed.ContainsKey(folder);
        _lastUsed[folder] = time.GetUtcNow();
        if (isNew)
            changed(folder);
    }
}
