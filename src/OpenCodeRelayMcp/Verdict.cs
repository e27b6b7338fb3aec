namespace OpenCodeRelayMcp;

internal enum OutcomeKind
{
    Finished,
    Waiting,
    StillRunning,
    Failed,
    Aborted,
    LinkLost,
}

internal sealed record Verdict(OutcomeKind Kind, string? Reason = null)
{
    /// <summary>The prompt was sent and its turn has not begun, though it still may.</summary>
    public bool MayStillStart { get; init; }

    /// <summary>The prompt was taken back while OpenCode held it, and will not run.</summary>
    public bool WasWithdrawn { get; init; }

    /// <summary>OpenCode accepted the prompt, and then raised an error in place of storing it.</summary>
    public bool StoredNothing { get; init; }

    /// <summary>The turn has no ending, and was never seen running on this instance.</summary>
    public bool MayRunElsewhere { get; init; }
}
