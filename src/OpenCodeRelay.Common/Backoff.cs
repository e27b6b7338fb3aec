namespace OpenCodeRelay.Common;

/// <summary>Pauses that grow by a factor, up to a limit.</summary>
public sealed class Backoff(TimeSpan first, TimeSpan longest, double factor = 2)
{
    /// <summary>How many it has given since its start or its last reset.</summary>
    public int Count { get; private set; }

    public TimeSpan Next() => TimeSpan.FromSeconds(Math.Min(first.TotalSeconds * Math.Pow(factor, Count++), longest.TotalSeconds));

    public void Reset() => Count = 0;
}
