namespace OpenCode.Client.Http;

internal static class Limits
{
    public const int Megabyte = 1024 * 1024;

    /// <summary>Bytes kept of one JSON string.</summary>
    public const int StringBytes = 24 * Megabyte;

    public const int JsonDepth = 128;

    public static readonly TimeSpan Connecting = TimeSpan.FromSeconds(40);

    /// <summary>Two of the slowest heartbeats, and a little.</summary>
    public static readonly TimeSpan StreamSilence = TimeSpan.FromSeconds(35);

    /// <summary>Ends a reply that drips in for ever.</summary>
    public static readonly TimeSpan WholeReply = TimeSpan.FromSeconds(120);

    /// <summary>Each time that a reply brings so many bytes, it may take a second longer.</summary>
    public const int SlowestBytesPerSecond = 20_000;
}
