using System.Diagnostics;

namespace Rig;

/// <summary><see cref="Task.Delay(int)"/> follows a coarse clock and can be 4 ms out, too much for measuring round trips.</summary>
internal static class PreciseDelay
{
    private static readonly PriorityQueue<TaskCompletionSource, long> Waiters = new();

    static PreciseDelay() => new Thread(Release) { IsBackground = true, Name = nameof(PreciseDelay) }.Start();

    public static long FromNow(TimeSpan delay) => Stopwatch.GetTimestamp() + (long)(delay.TotalSeconds * Stopwatch.Frequency);

    public static Task UntilAsync(long timestamp)
    {
        if (timestamp <= Stopwatch.GetTimestamp())
            return Task.CompletedTask;

        var waiter = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (Waiters)
        {
            Waiters.Enqueue(waiter, timestamp);
            Monitor.Pulse(Waiters);
        }

        return waiter.Task;
    }

    private static void Release()
    {
        lock (Waiters)
        {
            while (true)
            {
                var now = Stopwatch.GetTimestamp();
                if (!Waiters.TryPeek(out _, out var due))
                    Monitor.Wait(Waiters);
                else if (due <= now)
                    Waiters.Dequeue().SetResult();
                else
                    Monitor.Wait(Waiters, (int)Math.Ceiling(Stopwatch.GetElapsedTime(now, due).TotalMilliseconds));
            }
        }
    }
}
