using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Connections;

/// <summary>One stretch in which an instance does not answer, and how long a call waits it out.</summary>
/// <param name="since">By the call's clock, and so below zero if it began before the call.</param>
/// <param name="callWaits">False for a call with nothing to deliver or follow, which is better answered quickly.</param>
internal sealed class Outage(TimeSpan since, bool callWaits, Timeouts timeouts)
{
    /// <summary>Of a call's time, for an instance that accepts connections and does not answer at the start of a call.</summary>
    private const double ShareWhenSilentAtStart = 2.0 / 3;

    /// <summary>For any other outage at the start of a call, and in a call that does not wait.</summary>
    private static readonly TimeSpan Briefly = TimeSpan.FromSeconds(5);

    /// <summary>A port that refuses does so sooner, also while its launcher gives signs of life.</summary>
    private static readonly TimeSpan LinkStandsAfter = TimeSpan.FromSeconds(1);

    private TimeSpan _patience;

    public TimeSpan Since { get; private set; } = since;

    /// <summary>What is wrong. Null until a request has failed, and while an answer is only late.</summary>
    public string? Reason { get; private set; }

    /// <param name="isAttached">The call is bound to one launch.</param>
    public static bool IsOne(OpenCodeException failure, bool isAttached)
    {
        if (failure.IsLinkFault || failure.Fault == Fault.WrongInstance)
            return true;

        // The launch answered properly before, so another program has taken its port. It may return on a new one.
        return isAttached && failure.Fault is Fault.Unauthorized or Fault.NotOpenCode;
    }

    /// <summary>If the link came back and stood while an attempt waited for its answer, what broke the attempt is a new cut.</summary>
    /// <param name="silence">How long ago the instance that was asked gave a sign of life.</param>
    public static bool HasLinkStood(TimeSpan attemptLasted, TimeSpan silence) => attemptLasted > LinkStandsAfter && silence < attemptLasted;

    public void StartAgainIfLinkStood(OpenCodeException failure, TimeSpan attemptBegan, TimeSpan silence, TimeSpan now)
    {
        if (failure.IsLinkFault && HasLinkStood(now - attemptBegan, silence))
            Since = Durations.Max(Since, now - silence);
    }

    /// <exception cref="LinkLostException">It has lasted too long.</exception>
    public void Note(OpenCodeException failure, Instance instance, bool isAttached, TimeSpan now)
    {
        Reason = failure.Fault == Fault.Late ? null : failure.Message;

        // A silent link turns into a refused one when the launcher lets go of it, which must not shorten the wait.
        _patience = Durations.Max(_patience, PatienceWith(failure.Fault, isAttached));

        // To find an instance silent takes a timeout, which is all that a call that does not wait can spare.
        var hasWaitedEnough = now - Since > _patience || (failure.Fault == Fault.Silent && !callWaits);
        if (Reason is not null && hasWaitedEnough)
            throw new LinkLostException(instance, now - Since > Briefly ? $"{Reason} (for {Words.Span(now - Since)} so far)" : Reason);
    }

    private TimeSpan PatienceWith(Fault fault, bool isAttached) => (callWaits, isAttached, fault) switch
    {
        (true, true, _) => timeouts.Call,
        (true, false, Fault.Silent) => timeouts.Call * ShareWhenSilentAtStart,
        _ => Briefly,
    };
}
