using OpenCodeRelayMcp.Watching;

namespace OpenCodeRelayMcp.Notifying;

/// <summary>One notification, for an alert or for a burst of them.</summary>
/// <param name="Id">The same at every attempt.</param>
/// <param name="Kind">The most urgent that it tells of.</param>
/// <param name="Json">One line.</param>
internal sealed record Push(string Id, AlertKind Kind, string Title, string Body, string Json)
{
    /// <summary>What a tap on it opens.</summary>
    public string? Link { get; init; }
}

/// <param name="Reason">Holds no secret.</param>
internal sealed record PushFailure(string Reason, bool IsWorthRetrying = true)
{
    /// <summary>How long the receiver asked to be left alone.</summary>
    public TimeSpan? RetryAfter { get; init; }
}

internal interface IPushChannel
{
    /// <summary>Its variable, and as much of the value as is safe to show.</summary>
    string Name { get; }

    /// <summary>Makes one attempt, in bounded time.</summary>
    /// <returns>Null if it got through.</returns>
    Task<PushFailure?> SendAsync(Push push, CancellationToken cancellation);
}
