namespace OpenCodeRelayMcp.Transports.SshRelay;

internal static class Sh
{
    /// <summary>One word of a POSIX shell command, whatever the text holds.</summary>
    public static string Quote(string text) => $"'{text.Replace("'", @"'\''")}'";
}
