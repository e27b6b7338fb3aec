using System.Diagnostics;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>A launcher touches its registration while its machine is awake, so each change is a sign of life.</summary>
internal sealed class Heartbeat(Liveness liveness)
{
    private decimal? _touched;
    private long _readAt;

    /// <param name="touched">By the relay's clock, which may be wrong, so only a change counts.</param>
    public void Read(decimal touched)
    {
        if (_touched is { } before && touched != before)
            liveness.HeardAfter(_readAt);
        (_touched, _readAt) = (touched, Stopwatch.GetTimestamp());
    }
}
