using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>In the order in which they need a person's attention.</summary>
internal enum InstanceState
{
    Waiting,
    Retrying,
    NeedsPassword,
    Unreachable,
    NotAnsweringYet,
    Slow,
    Busy,
    Idle,
}

/// <summary>What one check of an instance found. A failure is a value, so that one bad instance cannot spoil a round.</summary>
internal abstract record Health(DateTimeOffset CheckedAt)
{
    public abstract InstanceState State { get; }

    public string? Trouble => (this as Failing)?.Reason ?? (this as Slow)?.Reason;
}

internal sealed record Answering(DateTimeOffset CheckedAt, string Version, Session? Latest, Workload Workload) : Health(CheckedAt)
{
    /// <summary>It answered, but gave no sign of life for longer than a listing normally waits.</summary>
    public bool WasSlow { get; init; }

    /// <summary>Of its worktrees and other folders that are in use.</summary>
    public Session? LatestElsewhere { get; init; }

    /// <summary>The newest messages of <see cref="Latest"/>, if they could be asked for in the same round trip.</summary>
    public MessagePage? EndOfLatest { get; init; }

    public Session? Newest => LatestElsewhere?.Updated > Latest?.Updated ? LatestElsewhere : Latest ?? LatestElsewhere;

    public override InstanceState State => Workload.State;
}

/// <summary>Asked, and no sign of life has come so far.</summary>
internal sealed record Overdue(DateTimeOffset CheckedAt) : Health(CheckedAt)
{
    public override InstanceState State => InstanceState.NotAnsweringYet;
}

/// <summary>Its machine is awake, and OpenCode has not said what it is doing.</summary>
internal sealed record Slow(DateTimeOffset CheckedAt, string Reason) : Health(CheckedAt)
{
    public override InstanceState State => InstanceState.Slow;
}

internal sealed record Failing(DateTimeOffset CheckedAt, Fault Fault, string Reason, DateTimeOffset Since)
    : Health(CheckedAt)
{
    /// <summary>Its port refused, and its registration is gone now.</summary>
    public bool Pruned { get; init; }

    public override InstanceState State =>
        Fault == Fault.Unauthorized ? InstanceState.NeedsPassword : InstanceState.Unreachable;
}
