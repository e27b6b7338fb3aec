using System.Runtime.InteropServices;

namespace Demo;

/// <summary>Keeps the demo still after Ctrl-C, while the rig cleans up and the signal ends the process.</summary>
internal static class Interruption
{
    private static readonly Lock Starting = new();
    private static readonly TaskCompletionSource Signalled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private static readonly List<PosixSignalRegistration> Registrations = [];

    /// <summary>Call it once the rig is in use: the newest handler runs first, and this one must come before the rig's.</summary>
    public static void Watch()
    {
        foreach (var signal in new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP })
        {
            Registrations.Add(PosixSignalRegistration.Create(signal, _ =>
            {
                lock (Starting)
                    Signalled.TrySetResult();
            }));
        }
    }

    /// <summary>What starts after the rig has begun to clean up would be left behind.</summary>
    public static T UnlessSignalled<T>(Func<T> start)
    {
        lock (Starting)
            return Signalled.Task.IsCompleted ? throw new OperationCanceledException() : start();
    }

    /// <summary>Ctrl-C reaches the children too, so the failure it causes can arrive just before it does.</summary>
    public static async Task HoldIfSignalledAsync()
    {
        if (await Task.WhenAny(Signalled.Task, Task.Delay(TimeSpan.FromSeconds(1))) == Signalled.Task)
            await Task.Delay(Wait.Deadline);
    }
}
