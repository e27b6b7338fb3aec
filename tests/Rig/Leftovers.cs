using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace Rig;

/// <summary>Disposes, when this process ends, the children and folders that nothing else did.</summary>
internal static class Leftovers
{
    private static readonly ConcurrentDictionary<IDisposable, long> Live = new();

    // A fatal signal skips ProcessExit. The registrations only last while they are referenced.
    private static readonly PosixSignalRegistration[] Signals =
    [
        .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }
            .Select(signal => PosixSignalRegistration.Create(signal, _ => DisposeAll())),
    ];

    private static long _count;

    static Leftovers()
    {
        AppDomain.CurrentDomain.ProcessExit += (_, _) => DisposeAll();
        AppDomain.CurrentDomain.UnhandledException += (_, _) => DisposeAll();
    }

    public static void Track(IDisposable item) => Live[item] = Interlocked.Increment(ref _count);

    /// <summary>True only the first time, which makes a second Dispose harmless.</summary>
    public static bool Release(IDisposable item) => Live.TryRemove(item, out _);

    private static void DisposeAll()
    {
        // Newest first, so that a process ends before its folder goes.
        foreach (var (item, _) in Live.ToArray().OrderByDescending(entry => entry.Value))
            item.Dispose();
        GC.KeepAlive(Signals);
    }
}
