using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Startup;

internal static class Usage
{
    public const string Program = "opencode-connected";

    public const string Help = $$"""
        Runs OpenCode and registers it, here or on an SSH relay, so that opencode-relay-mcp can reach it.

        Usage:
          opencode-connected [--headless] [--protect] [--projects FOLDER]... [[--] arguments for opencode]
          opencode-connected --install-service [the same arguments] | --uninstall-service
          opencode-connected status | sessions | cleanup

          --headless  run OpenCode's server with no TUI
          --protect   give OpenCode 1 a random password (OpenCode 2 always has one)
          --projects  also serve every project under this folder, each as an instance
          --version   print the launcher's version ("-- --version" prints OpenCode's)
          --help      print this ("-- --help" prints OpenCode's)

          --install-service    keep it running with these arguments and settings, headless, under systemd or launchd
          --uninstall-service  stop that service, and remove it

          status      show this machine's launchers, and check OpenCode and the relay
          sessions    list their recent sessions
          cleanup     remove this machine's dead registrations

        Environment:
          RELAY_SSH_CMD       a command that acts like ssh, such as "ssh user@relay" (default: register locally)
          RELAY_REGISTRY_DIR  the registry folder, here or on the relay (default: {{RegistryNames.DefaultFolder}})
          INSTANCE_NAME       the name to register (default: {hostname}-{folder name}; with --projects, {hostname})
          KEEP_AWAKE          keep this machine from falling asleep: working (default), always or never
          OPENCODE_BIN        the opencode program (default: on PATH, or in its usual folders)
        """;

    public static string Version => $"{Program} {Release.Version}";
}
