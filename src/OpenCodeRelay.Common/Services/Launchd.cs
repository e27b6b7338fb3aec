using System.Security;

namespace OpenCodeRelay.Common.Services;

internal sealed class Launchd(string launchctl, string name) : ServiceManager(new(launchctl, []))
{
    private const int PollsWhileStopping = 300;

    private readonly string _label = $"local.{name}";
    private readonly string _domain = $"gui/{UnixFiles.CurrentUser()}";

    public override string StatusCommand => $"launchctl print {Target}";

    public override string Lack =>
        "macOS runs the service only while you are logged in at the desktop, and keeps it out of Documents, Desktop and Downloads. "
        + "Keep projects elsewhere, or give this program Full Disk Access.";

    private string Target => $"{_domain}/{_label}";

    // AbandonProcessGroup is for the reason of systemd's KillMode. Without ProcessType, launchd would slow the agent's builds down.
    public override string ComposeUnit(string scriptPath) => $"""
        <?xml version="1.0" encoding="UTF-8"?>
        <!-- {Mark(name)}. It may be replaced. -->
        <plist version="1.0"><dict>
          <key>Label</key><string>{_label}</string>
          <key>ProgramArguments</key><array><string>/bin/sh</string><string>{SecurityElement.Escape(scriptPath)}</string></array>
          <key>RunAtLoad</key><true/>
          <key>KeepAlive</key><true/>
          <key>ThrottleInterval</key><integer>{RestartSeconds}</integer>
          <key>AbandonProcessGroup</key><true/>
          <key>ProcessType</key><string>Interactive</string>
        </dict></plist>

        """;

    public override async Task<bool> IsRunningAsync() => (await TryAsync("print", Target)).Succeeded;

    public override async Task StartAsync()
    {
        await DoAsync("enable", Target);
        await DoAsync("bootstrap", _domain, UnitPath);
    }

    public override async Task StopAsync()
    {
        // bootout returns before the job is gone, and until then it cannot be started again.
        await TryAsync("bootout", Target);
        for (var polls = 0; polls < PollsWhileStopping && await IsRunningAsync(); polls++)
            await Task.Delay(100);
    }

    public override Task RemoveAsync(Action deleteUnit)
    {
        deleteUnit();
        return Task.CompletedTask;
    }

    protected override async Task<string?> ConnectAsync()
    {
        UnitPath = Path.Combine(UserFolders.Home, "Library/LaunchAgents", _label + ".plist");
        return (await TryAsync("print", _domain)).Succeeded ? null : "launchd runs your services only while you are logged in at the desktop. Log in there, and try again.";
    }
}
