using System.Diagnostics;

namespace OpenCode.Client;

/// <summary>Tells a slow machine from a sleeping one. Only a machine that answers nothing at all is taken to be asleep.</summary>
/// <param name="patience">How long it may answer nothing.</param>
/// <param name="askForSign">Asks the machine for any sign of life, and returns at once.</param>
public sealed class Liveness(TimeSpan patience, Action askForSign)
{
    /// <summary>Leaves time within a short wait for two asks to be answered, and for a last look at what came.</summary>
    private const double ShareBetweenAsks = 0.3;

    private long _lastHeard;

    public TimeSpan Patience => patience;

    /// <summary>How long ago the last sign of life came.</summary>
    public TimeSpan Silence => Stopwatch.GetElapsedTime(LastHeard);

    /// <summary>This holds only during a wait or just after one, since nothing else asks for signs.</summary>
    public bool IsAwake => Silence < patience / 2;

    private long LastHeard => Volatile.Read(ref _lastHeard);

    public void Heard() => Volatile.Write(ref _lastHeard, Stopwatch.GetTimestamp());

    /// <summary>For a sign of which it is only known that it came after this <see cref="Stopwatch"/> timestamp.</summary>
    public void HeardAfter(long timestamp) => Volatile.Write(ref _lastHeard, Math.Max(LastHeard, timestamp));

    /// <returns>False if the machine fell silent before the work had ended.</returns>
    public async Task<bool> WaitWhileAwakeAsync(Task work)
    {
        while (!work.IsCompleted)
        {
            if (!await WaitForSignAsync(work, patience))
                return false;
        }

        return true;
    }

    /// <returns>False if in that time the work did not end, and the machine gave no sign of life.</returns>
    public async Task<bool> WaitForSignAsync(Task work, TimeSpan within)
    {
        var heardBefore = LastHeard;
        var betweenAsks = Durations.Min(within * ShareBetweenAsks, patience / 10);

        // Pauses are counted, and not the clock, so that a stall of this process is not held against the other machine.
        for (var left = within; left > TimeSpan.Zero; left -= betweenAsks)
        {
            if (await work.EndsWithinAsync(Durations.Min(betweenAsks, left)) || LastHeard != heardBefore)
                return true;
            if (left > betweenAsks)
                askForSign();
        }

        return false;
    }
}
