namespace OpenCodeRelayGateway;

/// <summary>Every size and time that docs/reference/gateway.md promises.</summary>
internal static class Limits
{
    public const int HeaderBytes = 16 * 1024;
    public const int StrangersBodyBytes = 64_000;

    /// <summary>10 MB of attached files are 13.4 in Base64. The rest is for a message, and for clients that escape plus signs.</summary>
    public const int CallBodyBytes = 24_000_000;

    public const int Calls = 256;

    /// <summary>More than <see cref="Calls"/>, because a call's connection counts as a stranger's until its token is read.</summary>
    public const int StrangersConnections = 512;

    /// <summary>For a request's headers, and again for a stranger's body.</summary>
    public static readonly TimeSpan Sending = TimeSpan.FromSeconds(10);

    public static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(10);

    /// <summary>A server that answers nothing for this long is replaced.</summary>
    public static readonly TimeSpan ServerSilence = TimeSpan.FromSeconds(20);

    /// <summary>Long enough to replace a silent server, and short enough that a chat is still listening.</summary>
    public static readonly TimeSpan WaitForServer = TimeSpan.FromSeconds(30);

    public static readonly TimeSpan PairingCode = TimeSpan.FromMinutes(10);
    public static readonly TimeSpan AuthorizationCode = TimeSpan.FromMinutes(5);

    /// <summary>Two calls at once make a client refresh twice, so replaced tokens work for this much longer.</summary>
    public static readonly TimeSpan RefreshOverlap = TimeSpan.FromMinutes(1);

    /// <summary>Long, because some chat apps fail to refresh. Every request is checked against the file, so revoking does not wait for it.</summary>
    public static readonly TimeSpan AccessToken = TimeSpan.FromDays(90);

    public static readonly TimeSpan UnusedSignIn = TimeSpan.FromDays(90);
}
