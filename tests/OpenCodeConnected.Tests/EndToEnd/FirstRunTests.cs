using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

/// <summary>Finding and starting OpenCode. Small scripts stand in for it where the test is about the file and not its server.</summary>
public sealed class FirstRunTests : IDisposable
{
    private const string Install = "curl -fsSL https://opencode.ai/install | bash";

    private readonly Machine _laptop = new();
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        _laptop.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Version_and_help_need_no_OpenCode()
    {
        _laptop.Settings["OPENCODE_BIN"] = "/missing";

        Assert.Matches(@"^opencode-connected \d+\.\d+\.\d+$", (await _laptop.RunAsync("--version")).Stdout);
        Assert.Contains("opencode-connected status | sessions | cleanup", (await _laptop.RunAsync("--help")).Stdout);
    }

    [Fact]
    public async Task The_variable_comes_first_then_PATH_then_the_usual_folder_and_never_the_launcher_itself()
    {
        File.CreateSymbolicLink(Path.Combine(_folder.CreateFolder("alias"), "opencode"), Programs.Launcher);
        _laptop.Settings["PATH"] = $"{_folder.PathOf("alias")}:{_folder.PathOf("path")}";
        _laptop.Settings["OPENCODE_BIN"] = null;

        _folder.WriteExecutable(Path.Combine(_laptop.Sandbox.Home, ".opencode/bin/opencode"), "#!/bin/sh\necho usual \"$@\"; exit 7");
        Assert.Equal((7, "usual auth login", ""), await _laptop.RunAsync("auth", "login"));
        _folder.WriteExecutable("path/opencode", "#!/bin/sh\necho path");
        Assert.Equal("path", (await _laptop.RunAsync("auth")).Stdout);
        _laptop.Settings["OPENCODE_BIN"] = _folder.WriteExecutable("chosen", "#!/bin/sh\necho chosen");
        Assert.Equal("chosen", (await _laptop.RunAsync("auth")).Stdout);
    }

    [Theory]
    [InlineData(null, 127, "OPENCODE_BIN is")]
    [InlineData("echo 1.2.26", 1, "is OpenCode 1.2.26; 1.2.27 or newer is needed")]
    [InlineData("echo no node >&2; exit 3", 1, "no node")]
    public async Task A_missing_old_or_broken_OpenCode_gets_the_install_command(string? script, int exitCode, string expected)
    {
        _laptop.Settings["OPENCODE_BIN"] = script is null ? _folder.PathOf("missing") : _folder.WriteExecutable("opencode", "#!/bin/sh\n" + script);

        var run = await _laptop.RunAsync();

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(expected, run.Stderr);
        Assert.Contains(Install, run.Stderr);
    }

    [Fact]
    public async Task The_version_is_asked_once_and_again_only_when_it_may_have_changed()
    {
        _folder.Write("version", "1.19.5");
        _laptop.Settings["OPENCODE_BIN"] = _folder.WriteExecutable("shim", $$"""
            #!/bin/sh
            cd {{_folder.Path}}; echo "$1" >>calls
            case "$1 $(cat version)" in --version*) cat version ;; '--port 2'*) exit 1 ;; serve*) exit 9 ;; esac
            """);

        await _laptop.RunAsync();
        await _laptop.RunAsync();
        _folder.Write("version", "2.2.5");

        Assert.Equal(9, (await _laptop.RunAsync()).ExitCode);
        Assert.Equal(["--version", "--port", "--port", "--port", "--version", "serve"], File.ReadAllLines(_folder.PathOf("calls")));
    }

    [Fact]
    public async Task A_port_that_is_in_use_is_refused_and_not_registered()
    {
        var run = await _laptop.RunAsync("--headless", "--port", $"{_laptop.Sandbox.Model.Port}");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains($"Port {_laptop.Sandbox.Model.Port} is in use", run.Stderr);
        Assert.Empty(_laptop.Registry.FileNames);
    }

    [Fact]
    public async Task With_no_relay_and_no_usable_state_folder_it_still_registers_and_a_kill_still_unregisters()
    {
        _laptop.Settings["XDG_STATE_HOME"] = _folder.Path;
        _folder.Write("opencode-connected", "a file in the way");
        var launcher = _laptop.Start("--headless", _folder.CreateFolder("elsewhere"));

        var registration = await _laptop.RegisteredAsync();
        Assert.Equal((Machine.PortOf(registration, "localPort"), _folder.PathOf("elsewhere")), (Machine.PortOf(registration), (string?)registration["cwd"]));
        await _laptop.AssertReachableAsync(registration);

        var children = launcher.Descendants();
        launcher.Send(Signal.Kill);
        await _laptop.Registry.WaitUntilEmptyAsync();
        await children.AllEndAsync();
    }
}
