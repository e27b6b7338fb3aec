using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelay.Common.Services;

internal sealed class Systemd(string systemctl, string name) : ServiceManager(Tool(systemctl))
{
    private readonly string _unit = name + ".service";

    public override string StatusCommand => $"systemctl --user status {name}";

    public override string? Lack => File.Exists($"/var/lib/systemd/linger/{Environment.UserName}")
        ? null
        : $"Lingering is off, so the service stops when you log out, and does not start at boot. To turn it on, run: {Linger}";

    private static string Linger => $"sudo loginctl enable-linger {PosixShell.QuoteIfNeeded(Environment.UserName)}";

    public override string ComposeUnit(string scriptPath) => $"""
        # {Mark(name)}. It may be replaced, so make changes with: systemctl --user edit {name}
        [Unit]
        Description={name}
        StartLimitIntervalSec=0

        [Service]
        ExecStart=/bin/sh "{string.Concat(scriptPath.Select(Escape))}"
        Restart=always
        RestartSec={RestartSeconds}
        # The program ends its own children, and OpenCode 2's background service must outlive it.
        KillMode=process
        # A build of the agent's that runs out of memory must not take the rest with it.
        OOMPolicy=continue
        # The launcher passes on the exit code of an OpenCode that it has had to interrupt, kill or terminate.
        SuccessExitStatus=130 137 143

        [Install]
        WantedBy=default.target

        """;

    public override async Task<bool> IsRunningAsync() => (await TryAsync("is-active", _unit)).Succeeded;

    // Enabled by its path, since XDG_CONFIG_HOME may be set for this shell and not for systemd.
    public override async Task StartAsync()
    {
        await DoAsync("enable", UnitPath);
        await DoAsync("start", _unit);
    }

    public override Task StopAsync() => TryAsync("stop", _unit);

    public override async Task RemoveAsync(Action deleteUnit)
    {
        await TryAsync("disable", _unit);
        deleteUnit();
        await TryAsync("daemon-reload");
        await TryAsync("reset-failed", _unit);
    }

    protected override async Task<string?> ConnectAsync()
    {
        var (succeeded, said) = await TryAsync("show", "--property=FragmentPath", "--value", _unit);
        if (!succeeded && !Directory.Exists("/run/systemd/system"))
            return "systemd is not running on this system.";
        if (!succeeded)
            return $"Your systemd is not running ({said.TrimEnd('.')}). Log in as this user without su or sudo, or run {Linger}, and try again.";

        // A unit of this name may lie in any of systemd's folders.
        var usual = Path.Combine(UserFolders.Configuration(Environment.GetEnvironmentVariable("XDG_CONFIG_HOME")), "systemd/user", _unit);
        UnitPath = File.Exists(usual) || !File.Exists(said) ? usual : said;
        return null;
    }

    private static Command Tool(string systemctl)
    {
        // su and sudo leave out the variable that leads to the user's manager.
        var runtime = Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR") ?? $"/run/user/{UnixFiles.CurrentUser()}";
        return new(systemctl, ["--user", "--no-ask-password"]) { Variables = new() { ["XDG_RUNTIME_DIR"] = runtime } };
    }

    private static string Escape(char letter) => letter switch
    {
        '%' or '$' => $"{letter}{letter}",
        '"' or '\\' or < ' ' => $"\\x{(int)letter:x2}",
        _ => $"{letter}",
    };
}
