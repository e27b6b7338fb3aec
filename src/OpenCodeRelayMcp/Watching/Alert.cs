using OpenCode.Client;
using OpenCodeRelayMcp.Git;

namespace OpenCodeRelayMcp.Watching;

internal enum AlertKind
{
    Waiting,
    Finished,
    Failed,
    LinkLost,
    Stalled,
}

/// <summary>One event of <c>watch</c>: something that a person would want to look at.</summary>
/// <param name="Subject">The id of the request, the turn or the outage. It is the same whichever process sees it.</param>
/// <param name="Duration">How long the request has waited, the turn ran or has been retrying, or the link has been down.</param>
internal sealed record Alert(AlertKind Kind, string Subject, string Instance, TimeSpan Duration)
{
    /// <summary>Short and plain enough for a header.</summary>
    public string Id => $"{Kind.ToString().ToLowerInvariant()}-{Checksum.Of(Subject):x16}";

    public DateTimeOffset Time { get; init; }

    public Session? Session { get; init; }

    public Worktree? Worktree { get; init; }

    public Verdict? Verdict { get; init; }

    public Request? Request { get; init; }

    public string? Reply { get; init; }

    /// <summary>For a stalled turn: how long it is until OpenCode tries the provider again.</summary>
    public TimeSpan? NextAttemptIn { get; init; }
}
