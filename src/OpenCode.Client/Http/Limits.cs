namespace OpenCode.Client.Http;

internal static class Limits
{
    public const int Megabyte = 1024 * 1024;

    /// <summary>Bytes kept of one JSON string.</summary>
    public const int StringBytes = 24 * Megabyte;

    public const int JsonDepth = 128;

    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(10);

    /// <summary>For routes that copy a session, run git or load providers.</summary>
    public static readonly TimeSpan SlowWork = TimeSpan.FromSeconds(40);

    /// <summary>For a request that nobody waits for any more, and that must not be hung up on.</summary>
    public static readonly TimeSpan Loading = TimeSpan.FromMinutes(10);

    /// <summary>Two of the slowest heartbeats, and a little.</summary>
    public static readonly TimeSpan StreamSilence = TimeSpan.FromSeconds(35);

    /// <summary>For a route that waits for the user's plugins or a whole turn. Other requests show whether the link holds meanwhile.</summary>
    public static readonly TimeSpan WholeTurn = TimeSpan.FromDays(1);

    /// <summary>Ends a reply that drips in for ever.</summary>
    public static readonly TimeSpan WholeReply = TimeSpan.FromSeconds(120);
}
