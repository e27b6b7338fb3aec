using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Setup.Tests.Services;

/// <summary>What needs no real service manager. A script stands in for launchctl, so launchd itself is untested.</summary>
public sealed class LaunchdTests : IDisposable
{
    /// <summary>Reads the plist with Python's parser, and runs its program in a bare environment.</summary>
    private const string Launchctl = """
        #!/bin/sh
        case $1:$2 in
          print:*/local.*) [ -e "$0.pid" ] ;;
          bootout:*) kill "$(cat "$0.pid")" && rm "$0.pid" ;;
          bootstrap:*) python3 -c '
        import os, plistlib, subprocess, sys
        job = plistlib.load(open(sys.argv[1], "rb"))
        assert job["KeepAlive"] is True and job["Label"] + ".plist" == os.path.basename(sys.argv[1])
        none = subprocess.DEVNULL
        print(subprocess.Popen(job["ProgramArguments"], env={"HOME": os.environ["HOME"], "PATH": "/usr/bin:/bin"}, stdout=none, stderr=none).pid)' "$3" >"$0.pid" ;;
        esac
        """;

    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        if (File.Exists(_folder.PathOf("bin/launchctl.pid")))
            RunningProcess.Find(int.Parse(File.ReadAllText(_folder.PathOf("bin/launchctl.pid")), null))?.Send(Signal.Kill);
        _folder.Dispose();
    }

    [Fact]
    public async Task The_plist_parses_and_runs_the_gateway_with_every_setting_of_the_manual_that_was_given()
    {
        var (home, port) = (_folder.CreateFolder("<it's> & \"home\" -- 日本"), FreePort.Next());
        _folder.WriteExecutable("bin/launchctl", Launchctl);
        var shell = new Variables
        {
            ["HOME"] = home,
            ["PATH"] = $"{_folder.PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}",
            ["RELAY_MCP_BIN"] = Programs.Server,
            ["RELAY_REGISTRY_DIR"] = _folder.CreateFolder("registry"),
            ["NOTIFY_CMD"] = "echo \"${CHAT_TOKEN}\" \"$NOTIFY_TITLE\"",
            ["CHAT_TOKEN"] = "hidden",
        };

        // A blank value is recorded, and counts as unset.
        var settings = Manual.Settings(section => section != "The launcher").ToList();
        settings.ForEach(name => shell.TryAdd(name, " "));
        var installed = await ChildProcess.RunAsync(Programs.Gateway, ["--url", $"http://127.0.0.1:{port}", "--install-service", "--listen", $"127.0.0.1:{port}"], shell, home);

        Assert.True(installed.ExitCode == 0, installed.Stderr);
        Assert.Contains($"http://127.0.0.1:{port} leads to this gateway", installed.Stdout);
        Assert.Contains("does not get CHAT_TOKEN from this shell", installed.Stdout);
        Assert.Equal(settings.Order(StringComparer.Ordinal), Regex.Match(installed.Stdout, "settings  (.*)").Groups[1].Value.Split(", "));
        var plist = Path.Combine(home, "Library/LaunchAgents/local.opencode-relay-gateway.plist");
        var script = XDocument.Load(plist).Descendants("array").Elements().Last().Value;
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(script));
        Assert.DoesNotContain("hidden", await File.ReadAllTextAsync(script));

        Assert.Equal(0, (await ChildProcess.RunAsync(Programs.Gateway, ["--uninstall-service"], shell)).ExitCode);
        Assert.DoesNotContain([plist, script, _folder.PathOf("bin/launchctl.pid")], File.Exists);
    }

    [Theory]
    [InlineData(1, "neither systemd nor launchd. No service was installed.*opencode-connected --headless --agent 'my agent'$", "--install-service", "--agent", "my agent")]
    [InlineData(1, "No service was removed", "--uninstall-service")]
    [InlineData(2, "takes no other arguments", "--uninstall-service", "--install-service")]
    [InlineData(2, "starts no instance", "--install-service", "auth", "login")]
    [InlineData(2, "--projects absent does not exist", "--install-service", "--projects", "absent")]
    public async Task What_cannot_be_a_service_is_explained_and_writes_nothing(int exitCode, string explanation, params string[] arguments)
    {
        var shell = new Variables { ["HOME"] = _folder.Path, ["PATH"] = _folder.Path, ["OPENCODE_BIN"] = OpenCodeBinaries.PathOf(OpenCodeBinaries.V1) };

        var refused = await ChildProcess.RunAsync(Programs.Launcher, arguments, shell, _folder.Path);

        Assert.Equal((exitCode, ""), (refused.ExitCode, refused.Stdout));
        Assert.Matches($"(?s){explanation}", refused.Stderr);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Path));
    }
}
