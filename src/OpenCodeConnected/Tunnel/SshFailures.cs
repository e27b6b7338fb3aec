using OpenCodeConnected.Registering;

namespace OpenCodeConnected.Tunnel;

/// <summary>Why ssh ended, and the cure. It exits with 255 for everything, so its words are all there is to go by.</summary>
internal static class SshFailures
{
    private const string PortRefused = "remote port forwarding failed";

    private static readonly string[] Chatter =
    [
        "debug", "OpenSSH_", "Authenticated ", "Transferred: ", "Bytes per second", "Warning: Permanently added", "@@@", "connect_to ", "Killed by signal",
    ];

    private static readonly (string Sign, FailureKind FailureKind, string Cause, string Cure)[] Known =
    [
        ("HOST IDENTIFICATION HAS CHANGED", FailureKind.Refused, "The relay's host key has changed", HostKeyChanged),
        ("has changed and you have requested", FailureKind.Refused, "The relay's host key has changed", HostKeyChanged),
        ("Host key verification failed", FailureKind.Refused, "The relay's host key is not known", "Run your RELAY_SSH_CMD once by hand and accept the key."),
        ("Permission denied (", FailureKind.Refused, "The relay rejected the login", AddKey),
        ("Too many authentication failures", FailureKind.Refused, "The relay rejected the login", "Name the key in RELAY_SSH_CMD with -i and -o IdentitiesOnly=yes."),
        (PortRefused, FailureKind.PortRefused, "The relay refused the port",
            "If other ports fail too, allow remote forwarding for this account (AllowTcpForwarding, PermitListen)."),
        ("Could not resolve hostname", FailureKind.Unreachable, "The relay's name was not found", "Check the network, and the name in RELAY_SSH_CMD."),
        ("connect to host", FailureKind.Unreachable, "The relay cannot be reached", "Check the network, and that the relay's sshd is running."),
        ("Bad configuration option", FailureKind.Refused, "ssh does not accept its options", "Correct RELAY_SSH_CMD or your ssh configuration."),
        ("usage: ssh", FailureKind.Refused, "ssh does not accept its options", "Correct RELAY_SSH_CMD."),
    ];

    private const string HostKeyChanged =
        "If you expected that, remove the old one with ssh-keygen -R and log in once by hand.";
    private const string AddKey =
        "Check the user and the host in RELAY_SSH_CMD, and that your key is in that user's authorized_keys. "
        + "A password cannot be asked for, and a key with a passphrase works only after ssh-add.";

    public static bool IsWorthKeeping(string line) =>
        !Chatter.Any(start => line.StartsWith(start, StringComparison.Ordinal));

    /// <param name="exitCode">Null if it is still running.</param>
    public static RegistrationException Explain(IReadOnlyList<string> lines, int? exitCode)
    {
        foreach (var (sign, kind, cause, cure) in Known)
        {
            if (lines.LastOrDefault(line => line.Contains(sign, StringComparison.Ordinal)) is { } line)
                return new(kind, $"{cause} ({line.TrimEnd('.')}). {cure}");
        }
        var said = lines.Count > 0 ? string.Join(' ', lines.TakeLast(2)).TrimEnd('.') : $"exit code {exitCode}";
        return exitCode switch
        {
            126 or 127 => new(FailureKind.Refused, $"A program is missing ({said}). RELAY_SSH_CMD must be a whole command, such as ssh me@relay, and the relay must have sh."),
            > 128 => new(FailureKind.Unreachable, $"The link to the relay closed ({said}). Check the network if this goes on."),
            _ => new(FailureKind.Refused, $"RELAY_SSH_CMD ended ({said}). Check that it can run a command on the relay."),
        };
    }
}
