namespace OpenCodeRelay.Common;

/// <summary>
/// The programs allocate too little to set off a full collection, so each would hold its largest moment for days. Reading the
/// table of sockets is one such moment, and passing a file on is another. This hands unused memory back to the system.
/// </summary>
public static class Garbage
{
    private static readonly TimeSpan ToBeLetGo = TimeSpan.FromSeconds(1);
    private static readonly Timer Soon = new(Collect);

    /// <summary>Until the result is disposed.</summary>
    public static IDisposable CollectEvery(TimeSpan interval) => new Timer(Collect, null, interval, interval);

    /// <summary>Once the caller has had a moment to let go of what it holds.</summary>
    public static void CollectSoon() => Soon.Change(ToBeLetGo, Timeout.InfiniteTimeSpan);

    private static void Collect(object? _) => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
}
