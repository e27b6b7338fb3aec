using OpenCode.Client;

namespace OpenCodeRelayMcp.Watching;

/// <summary>OpenCode's attempts in a row to get one step from the provider.</summary>
/// <param name="Step">The same whichever process sees it.</param>
/// <param name="Began">When it was first seen, by the clock of OpenCode's machine.</param>
internal sealed record RetrySpell(string Step, DateTimeOffset Began, Retry Latest)
{
    private static readonly TimeSpan StalledAfter = TimeSpan.FromMinutes(5);

    public bool HasStalled(DateTimeOffset now) => Latest.Next - now > StalledAfter || now - Began >= StalledAfter;
}
