using System.Text.RegularExpressions;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Registering;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Tunnel;
using OpenCodeRelay.Common.Services;

namespace OpenCodeConnected.Commands;

/// <summary>Says what the launcher needs as a service, and when that works.</summary>
internal static partial class InstallServiceCommand
{
    public static readonly string[] SettingNames =
    [
        "RELAY_SSH_CMD", "RELAY_REGISTRY_DIR", "INSTANCE_NAME", "KEEP_AWAKE", "SILENCE_TIMEOUT_MS", "RESCAN_INTERVAL_MS",
        "OPENCODE_BIN", "OPENCODE_SERVER_PASSWORD", "OPENCODE_SERVER_USERNAME",
    ];

    /// <summary>A relay's port may be taken, or a link may drop, at the first attempt.</summary>
    private static readonly TimeSpan ToRecover = TimeSpan.FromSeconds(3);

    public static async Task<int> RunAsync(string[] args, Invocation invocation, Settings settings, StateFolder state)
    {
        // What can be refused now is refused before a service that works is stopped.
        if (OpenCodeArguments.AreAnotherCommand(invocation.ForOpenCode))
            throw new UserError($"\"{invocation.ForOpenCode[0]}\" starts no instance, so it cannot be a service. Leave out {Service.InstallFlag}.");
        var request = new LaunchRequest(invocation, settings, state);
        Installation.Find(settings.OpenCodeBin, Environment.GetEnvironmentVariable("PATH"), UserFolders.Home);

        List<string> arguments = [.. args];
        arguments.Remove(Service.InstallFlag);
        if (!invocation.Headless)
            arguments.Insert(0, "--headless");
        var configured = new ConfigurationFiles(settings.OpenCodeFolder, request.Folder).Variables().ToList();
        return await ServiceInstaller.InstallAsync(new(Usage.Program, arguments, SettingNames, (pid, ct) => CheckAsync(request, pid, ct))
        {
            AlsoRecords = UsualForOpenCode().IsMatch,
            MayMiss = name => OthersSecret().IsMatch(name) || configured.Contains(name),
            CureForMissing = "A provider's key is best stored with opencode auth login. ",
            Lacks = await NeedsAgentAsync(settings)
                ? ["The login to the relay needs this shell's ssh agent, which a service has at best while you are logged in at the desktop. "
                    + "Make a key with no passphrase, add it to the relay, and name it with -i in RELAY_SSH_CMD."]
                : [],
        });
    }

    private static async Task<string?> CheckAsync(LaunchRequest request, int processId, CancellationToken ct)
    {
        var launches = new LocalLaunches(request.State);
        if (launches.Running().Find(running => running.Pid == processId) is not { } launch)
            return null;
        if (launch is { RegisteredPort: null, LastError: { } error } && DateTimeOffset.UtcNow - launch.Since > ToRecover)
            throw new UserError($"The service could not register. {error}");
        if (launch.RegisteredPort is null)
            return null;

        // An OpenCode that cannot load its configuration is registered too, so that a chat learns why.
        using var server = LocalServer.Of(launch, launches.CredentialsOf(launch));
        if (await server.IdentifyAsync(ct) is null)
            return server.ConfigurationFault is { } fault ? throw new UserError($"{fault}.") : null;

        var where = launch.Tunnelled ? "on the relay" : "on this machine";
        var noRelay = launch.Tunnelled ? "" : " It has no tunnel to a relay, since RELAY_SSH_CMD is not set.";
        var projects = request.ServesProjects ? $", with {launch.ProjectCount} {(launch.ProjectCount == 1 ? "project" : "projects")}" : "";
        var wanted = request.Settings.NameFor(request.Folder, request.ServesProjects);
        var renamed = launch.Name == wanted ? "" : $" Another launcher has the name {wanted}: stop it or set INSTANCE_NAME, and run this again.";
        return $"{launch.Name} is registered {where}{projects}.{noRelay}{renamed}";
    }

    private static async Task<bool> NeedsAgentAsync(Settings settings) =>
        settings.Ssh is { } ssh
        && Environment.GetEnvironmentVariable("SSH_AUTH_SOCK") is { Length: > 0 }
        && !await CanLogInAsync(ssh.WithoutAgent(), settings)
        && await CanLogInAsync(ssh, settings);

    private static async Task<bool> CanLogInAsync(SshCommand ssh, Settings settings)
    {
        await using var registrar = new Registrar(ssh);
        try
        {
            await registrar.OpenAsync(settings.RegistryFolder, CancellationToken.None);
            return true;
        }
        catch (RegistrationException)
        {
            return false;
        }
    }

    /// <summary>Switches and paths. OpenCode's other variables can hold keys, as its whole configuration can.</summary>
    [GeneratedRegex(
        "^(NODE_EXTRA_CA_CERTS|OPENCODE_(CONFIG|CONFIG_DIR|TUI_CONFIG|PERMISSION|PURE|DB|AUTO_SHARE|MODELS_PATH|LOG_LEVEL|EXPERIMENTAL"
        + @"|(DISABLE|ENABLE|EXPERIMENTAL)_\w+|\w+_DISABLE))$")]
    private static partial Regex UsualForOpenCode();

    [GeneratedRegex("^(OPENCODE|AWS|AZURE|GOOGLE|ANTHROPIC|OPENAI)_|(_KEY|APIKEY|_TOKEN|_SECRET|_PAT|_CREDENTIALS)$")]
    private static partial Regex OthersSecret();
}
