using OpenCode.Client;

namespace OpenCodeRelayMcp.Watching;

/// <summary>OpenCode's attempts in a row to get one step from the provider.</summary>
internal sealed class RetrySpell
{
    private static readonly TimeSpan StalledAfter = TimeSpan.FromMinutes(5);

    private Retry? _last;

    /// <summary>When it was first seen, by the clock of OpenCode's machine.</summary>
    public DateTimeOffset Began { get; private set; }

    public bool IsAnnounced { get; set; }

    /// <returns>Whether it has stalled, and that is still news.</returns>
    public bool HasStalled(Retry retry, DateTimeOffset now)
    {
        // Each step counts its attempts from the start.
        if (_last is null || (retry.Attempt <= _last.Attempt && retry.Next != _last.Next))
            (Began, IsAnnounced) = (now, false);
        _last = retry;
        return !IsAnnounced && (retry.Next - now > StalledAfter || now - Began >= StalledAfter);
    }
}
