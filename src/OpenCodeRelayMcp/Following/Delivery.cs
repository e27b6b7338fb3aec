namespace OpenCodeRelayMcp.Following;

internal enum DeliveryState
{
    NotSent,
    InFlight,

    /// <summary>The link failed at a moment that leaves open whether the prompt arrived.</summary>
    InDoubt,
    Delivered,
}

/// <summary>When a prompt whose delivery is in doubt may be sent again.</summary>
internal enum Resend
{
    /// <summary>OpenCode ignores a repeat.</summary>
    AtOnce,

    /// <summary>Once its mark has stayed absent for long enough that it cannot still be on its way.</summary>
    WhenSurelyAbsent,

    /// <summary>A plugin or a command's template may be doing slow work on it, with nothing stored.</summary>
    Never,
}

/// <summary>Decides when a prompt is sent, so that it is stored once. Times are offsets from the start of the call.</summary>
internal sealed class Delivery(Resend resend, Timeouts timeouts, DeliveryState state = DeliveryState.NotSent)
{
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(4);

    private Resend _resend = resend;
    private TimeSpan? _absentSince;
    private TimeSpan? _lastAnswered;

    /// <summary>The pauses between looks that did not find it. While OpenCode 1 works on a picture it answers nothing, so no look's own time counts.</summary>
    private TimeSpan _absentWhileAnswering;

    /// <summary>How long OpenCode may work on the prompt's files before it stores anything.</summary>
    public TimeSpan ToPrepare { get; init; }

    public DeliveryState State { get; private set; } = state;

    public bool ShouldSend { get; private set; } = state == DeliveryState.NotSent;

    /// <summary>Why OpenCode turned the request down, which it can also do after storing the prompt.</summary>
    public string? Rejection { get; private set; }

    /// <summary>It is in doubt, and would be sent again if it stayed absent. That is safe only if no plugin can be holding it.</summary>
    public bool DependsOnPlugins => State == DeliveryState.InDoubt && _resend == Resend.WhenSurelyAbsent;

    private bool WasInDoubt { get; set; }

    public void NeverResend() => _resend = Resend.Never;

    public void Sending()
    {
        State = DeliveryState.InFlight;
        ShouldSend = false;
        (_absentSince, _lastAnswered, _absentWhileAnswering) = (null, null, default);
    }

    public void Arrived()
    {
        State = DeliveryState.Delivered;
        ShouldSend = false;
    }

    public void Rejected(string reason) => Rejection = reason;

    public void Failed(bool neverSent)
    {
        if (State != DeliveryState.InFlight)
            return;
        WasInDoubt |= !neverSent;
        State = WasInDoubt ? DeliveryState.InDoubt : DeliveryState.NotSent;
    }

    /// <summary>Absence counts only while the link holds: a prompt stuck in it may come out when it returns.</summary>
    public void LinkBroke()
    {
        (_absentSince, _lastAnswered) = (null, null);
        ShouldSend = false;
    }

    /// <summary>A look that began at <paramref name="asked"/> and ended at <paramref name="answered"/> did not find the prompt.</summary>
    /// <param name="sessionIsBusy">False for a prompt that is meant for a busy session.</param>
    /// <returns>Null unless it will not be sent again.</returns>
    public Verdict? NotFound(TimeSpan asked, TimeSpan answered, bool sessionIsBusy)
    {
        if (State == DeliveryState.InFlight && Rejection is not null)
        {
            State = DeliveryState.NotSent;
            return new(OutcomeKind.Failed, Rejection);
        }

        if (State is DeliveryState.InFlight or DeliveryState.Delivered)
            return null;
        if (State == DeliveryState.InDoubt && _resend != Resend.AtOnce)
        {
            _absentSince ??= answered;
            _absentWhileAnswering += asked - _lastAnswered ?? TimeSpan.Zero;
            _lastAnswered = answered;
            var absentFor = asked - _absentSince;
            if (_resend == Resend.Never)
                return absentFor < timeouts.Doubt ? null : Unstarted();
            if (absentFor < Settling || _absentWhileAnswering < ToPrepare)
                return null;
            State = DeliveryState.NotSent;
        }

        if (sessionIsBusy && State == DeliveryState.NotSent)
            return new(OutcomeKind.Failed, "another prompt took the session while the link was down");
        ShouldSend = true;
        return null;
    }

    /// <summary>The verdict on a prompt that is not stored when the waiting ends.</summary>
    public Verdict Unstarted() => State == DeliveryState.InDoubt
        ? new(OutcomeKind.LinkLost, "the link broke while it was being sent, and it has not started") { MayStillStart = true }
        : new(OutcomeKind.StillRunning, "it has not started yet") { MayStillStart = true };
}
