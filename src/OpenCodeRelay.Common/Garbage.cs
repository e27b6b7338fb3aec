namespace OpenCodeRelay.Common;

/// <summary>
/// The programs allocate too little to set off a full collection, so each would hold its largest moment for days. Reading the
/// table of sockets is one such moment, and passing a file on is another. This hands unused memory back to the system.
/// </summary>
public static class Garbage
{
    private static readonly TimeSpan ToBeLetGo = TimeSpan.FromSeconds(1);

    /// <summary>A pool drops an array only when two collections, half a minute or a minute apart, have found it unused.</summary>
    private static readonly TimeSpan ForPools = TimeSpan.FromSeconds(31);

    private static readonly Timer Soon = new(CollectAndCount);
    private static int _collectionsLeft;

    /// <summary>Until the result is disposed.</summary>
    public static IDisposable CollectEvery(TimeSpan interval) => new Timer(Collect, null, interval, interval);

    /// <summary>Once the caller has had a moment to let go of what it holds, and then a few times more.</summary>
    public static void CollectSoon()
    {
        Volatile.Write(ref _collectionsLeft, 8);
        Soon.Change(ToBeLetGo, Timeout.InfiniteTimeSpan);
    }

    private static void CollectAndCount(object? state)
    {
        if (Interlocked.Decrement(ref _collectionsLeft) > 0)
            Soon.Change(ForPools, Timeout.InfiniteTimeSpan);
        Collect(state);
    }

    private static void Collect(object? _) => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
}
