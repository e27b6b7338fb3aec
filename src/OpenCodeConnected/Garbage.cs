namespace OpenCodeConnected;

/// <summary>
/// A launcher allocates too little to set off a full collection, so it would hold its largest moment for days. One such
/// moment is reading the table of sockets, which takes tens of megabytes on a busy machine.
/// </summary>
internal static class Garbage
{
    /// <summary>Hands unused memory back to the system until the result is disposed.</summary>
    public static IDisposable CollectEvery(TimeSpan interval) => new Timer(
        _ => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true), null, interval, interval);
}
