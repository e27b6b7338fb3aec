using OpenCode.Client;

namespace OpenCodeRelayMcp.Connections;

/// <summary>Which failures count as a cut in the link, and how long a call waits one out.</summary>
internal static class OutagePolicy
{
    /// <summary>Of a call's time, for an instance that accepts connections and does not answer at the start of a call.</summary>
    private const double ShareWhenSilentAtStart = 2.0 / 3;

    /// <summary>For any other outage at the start of a call, and in a call that does not wait.</summary>
    private static readonly TimeSpan Briefly = TimeSpan.FromSeconds(5);

    /// <param name="isUnderWay">The call has found its session, and is pinned to that launch.</param>
    public static bool IsOutage(OpenCodeException failure, bool isUnderWay)
    {
        if (failure.IsLinkFault || failure.Fault == Fault.WrongInstance)
            return true;

        // The launch answered properly before, so another program has taken its port. It may return on a new one.
        return isUnderWay && failure.Fault is Fault.Unauthorized or Fault.NotOpenCode;
    }

    /// <param name="callWaits">False for a call with nothing to deliver or follow, which is better answered quickly.</param>
    public static TimeSpan Patience(Fault fault, bool isUnderWay, bool callWaits, Timeouts timeouts)
    {
        if (!callWaits)
            return Briefly;
        if (isUnderWay)
            return timeouts.Call;
        return fault == Fault.Silent ? timeouts.Call * ShareWhenSilentAtStart : Briefly;
    }

    /// <summary>To find an instance silent takes a timeout, which is all that a call that does not wait can spare.</summary>
    public static bool GivesUpAtOnce(Fault fault, bool callWaits) => fault == Fault.Silent && !callWaits;
}
