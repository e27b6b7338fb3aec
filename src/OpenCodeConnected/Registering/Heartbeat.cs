namespace OpenCodeConnected.Registering;

/// <summary>
/// Shows that this machine is awake, however slow its link or its OpenCode, by touching the registration. A listing
/// waits one second for that, so a beat goes out when a caller connects, and all the time where that would be too late.
/// </summary>
internal static class Heartbeat
{
    /// <summary>Two fit in a listing's second.</summary>
    public static readonly TimeSpan Quickest = TimeSpan.FromMilliseconds(400);

    private static readonly TimeSpan ThroughTunnel = TimeSpan.FromSeconds(5);

    /// <summary>Without ssh, nothing tells of a caller. This fits in the 3 s that a check waits.</summary>
    private static readonly TimeSpan WithoutTunnel = TimeSpan.FromSeconds(1.5);

    public static async Task RunAsync(Registrar registrar, bool isTunnelled, CancellationToken ct)
    {
        while (true)
        {
            var caller = registrar.NextCaller;
            await registrar.BeatAsync(ct);
            await Task.Delay(Quickest, ct);
            if (registrar.RoundTrip < Quickest)
                await caller.WaitAsync(isTunnelled ? ThroughTunnel : WithoutTunnel, ct).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            ct.ThrowIfCancellationRequested();
        }
    }
}
