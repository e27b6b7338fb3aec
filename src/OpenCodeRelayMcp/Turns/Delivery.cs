namespace OpenCodeRelayMcp.Turns;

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

    /// <summary>It has no mark, and may do slow work before anything is stored.</summary>
    Never,
}

/// <summary>Decides when a prompt is sent, so that it is stored once. Times are offsets from the start of the call.</summary>
internal sealed class Delivery(Resend resend, DeliveryState state = DeliveryState.NotSent)
{
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(4);

    private TimeSpan? _absentSince;

    public DeliveryState State { get; private set; } = state;

    public bool ShouldSend { get; private set; } = state == DeliveryState.NotSent;

    /// <summary>Why OpenCode turned the request down, which it can also do after storing the prompt.</summary>
    public string? Rejection { get; private set; }

    private bool WasInDoubt { get; set; }

    public void Sending() => (State, ShouldSend, _absentSince) = (DeliveryState.InFlight, false, null);

    public void Arrived() => (State, ShouldSend) = (DeliveryState.Delivered, false);

    public void Rejected(string reason) => Rejection = reason;

    public void Failed(bool neverSent)
    {
        if (State != DeliveryState.InFlight)
            return;
        WasInDoubt |= !neverSent;
        State = WasInDoubt ? DeliveryState.InDoubt : DeliveryState.NotSent;
    }

    /// <summary>Absence counts only while the link holds: a prompt stuck in it may come out when it returns.</summary>
    public void LinkBroke() => (_absentSince, ShouldSend) = (null, false);

    /// <summary>A look that began at <paramref name="asked"/> and ended at <paramref name="answered"/> did not find the prompt.</summary>
    /// <returns>Why it will not be sent again, if so.</returns>
    public string? NotFound(TimeSpan asked, TimeSpan answered, bool sessionIsBusy)
    {
        if (State == DeliveryState.InFlight && Rejection is not null)
        {
            State = DeliveryState.NotSent;
            return Rejection;
        }

        if (State is DeliveryState.InFlight or DeliveryState.Delivered)
            return null;
        if (State == DeliveryState.InDoubt && resend != Resend.AtOnce)
        {
            if (asked - (_absentSince ??= answered) < Settling)
                return null;
            if (resend == Resend.Never)
                return "the link broke while the command was being sent, and it has not started";
            State = DeliveryState.NotSent;
        }

        if (sessionIsBusy && State == DeliveryState.NotSent)
            return "another prompt took the session while the link was down";
        ShouldSend = true;
        return null;
    }
}
