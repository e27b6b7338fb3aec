using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Tunnel;

/// <summary>RELAY_SSH_CMD. A shell reads it, so quotes, ~ and variables mean what they do at a prompt. It may hold a secret, and is never shown.</summary>
internal sealed class SshCommand(string text)
{
    // ssh keeps the first value of an -o option but the last of a flag, so flags are used where the user's choice must lose.
    private static readonly string[] Options =
    [
        "-T",                       // gcloud asks for a terminal, which would echo what is sent
        "-S", "none",               // through a ControlMaster the forward would outlive the launcher
        "-v",                       // tells of each caller, and undoes -q, which hides why a login failed
        "-a", "-x",                 // a login that lasts for weeks should not lend the relay an agent or a display
        "-o", "BatchMode=yes",
        "-o", "ConnectTimeout=10",
        "-o", "IgnoreUnknown=*",    // an older ssh lacks some of what follows; a shorter list would replace the user's own
        "-o", "LogVerbose=*:channel_input_window_adjust():*", // tells each time that the relay has taken more of a long answer
        "-o", "RemoteCommand=none",
        "-o", "PermitLocalCommand=no", // it would run at every reconnect, on the registrar's pipes
        "-o", "Tunnel=no",
        "-o", "SessionType=default",
        "-o", "StdinNull=no",
        "-o", "ForkAfterAuthentication=no",
        "-o", "ChannelTimeout=none",
        "-o", "ServerAliveInterval=6", // for when there are no heartbeats: during the login, and while the launcher is suspended
        "-o", "ServerAliveCountMax=3",
    ];

    private bool HidesAgent { get; init; }

    private string Script
    {
        get
        {
            // gcloud needs its trailing "--"; ssh itself would take the options after one for the remote command.
            var isPlainSsh = Path.GetFileName(text.Split(' ')[0]) is "ssh";
            var command = isPlainSsh && text.EndsWith(" --", StringComparison.Ordinal) ? text[..^3] : text;
            return $"exec env {command} \"$@\"";
        }
    }

    /// <summary>As a service would run it.</summary>
    public SshCommand WithoutAgent() => new(text) { HidesAgent = true };

    public async Task<bool> IsWellFormedAsync()
    {
        // As the words of a loop, anything but one simple command is a syntax error, and so is a comment that would swallow the options.
        using var check = new SpawnedProcess(Command.Shell("-n", "-c", $"for word in {text} x; do :; done"));
        return await check.Exited == 0;
    }

    public Command Running(string remoteCommand, Forward? forward, SshWorkarounds workarounds)
    {
        var exitOnFailure = workarounds.ToleratesOtherForwards ? "no" : "yes";

        // ssh can drop the configuration's forwards only together with ours.
        string[] forwarding = forward is null
            ? ["-o", "ClearAllForwardings=yes"]
            : ["-o", "ClearAllForwardings=no", "-o", $"ExitOnForwardFailure={exitOnFailure}", "-R", forward.Argument];
        var variables = new Dictionary<string, string?>
        {
            // A jump host's ssh does not inherit BatchMode, and would open a password window at each attempt.
            ["SSH_ASKPASS_REQUIRE"] = Environment.GetEnvironmentVariable("SSH_ASKPASS_REQUIRE") ?? "never",
            ["OPENCODE_SERVER_PASSWORD"] = null,
        };
        if (HidesAgent)
            variables["SSH_AUTH_SOCK"] = null;
        if (workarounds.JumpShell is { } shell)
        {
            variables["USER_SHELL"] = Environment.GetEnvironmentVariable("SHELL");
            variables["SHELL"] = shell;

            // A master of our own making would end with the tunnel, and take the user's logins with it.
            variables["JUMP_OPTIONS"] = workarounds.AvoidsMasters ? "-o ControlPath=none" : "-o ControlMaster=no";
        }
        return Command.Shell(["-c", Script, "sh", .. Options, .. forwarding, remoteCommand]) with { Variables = variables };
    }
}
