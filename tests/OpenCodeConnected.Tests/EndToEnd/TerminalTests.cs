using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class TerminalTests
{
    private const string Prompt = "Ask anything";

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task It_feels_like_plain_OpenCode(string version)
    {
        using var laptop = new Machine(version);
        using var relay = await Relay.StartAsync(laptop);
        laptop.Settings["OPENCODE_CONFIG"] = laptop.Sandbox.Write("own.json", """{"agent": {"mine": {"mode": "primary"}}, "default_agent": "mine"}""");
        using var terminal = await Tmux.OpenAsync(laptop.Environment, Path.GetDirectoryName(laptop.Sandbox.Directory)!);
        var (port, modes) = (FreePort.Next(), terminal.Modes);

        terminal.Enter($"before=$(stty -g); \"$LAUNCHER\" project --port {port}");
        await terminal.ShowsAsync(Prompt);
        await terminal.ShowsAsync("Mine");
        var registration = await laptop.RegisteredAsync();
        Assert.Equal((port, laptop.Sandbox.Directory), (Machine.PortOf(registration, "localPort"), (string?)registration["cwd"]));

        terminal.Resize(160, 45);
        await terminal.ShowsAsync(screen => screen.Split('\n').Any(line => line.Length > 150 && line.EndsWith(version, StringComparison.Ordinal)), "a wider layout");

        foreach (var word in new[] { "first", "second", "third" })
        {
            terminal.Press("C-z");
            await terminal.ShowsAsync(screen => screen.Contains("Stopped") && !screen.Contains(version), "the shell");
            terminal.Enter("clear; fg");
            await terminal.ShowsAsync(version);
            // In cooked mode the terminal would echo the keys itself, and Ctrl-U would not reach the TUI.
            terminal.Press(word);
            await terminal.ShowsAsync($"┃  {word}");
            terminal.Press("C-u");
            await terminal.ShowsAsync(Prompt);
        }

        Assert.Equal(1, relay.Sshd.LoginCount);
        relay.Link.Cut();
        await laptop.AssertReachableAsync(await laptop.RegisteredAsync(after: registration));
        Assert.DoesNotMatch("debug1|Connection|Registered|listening", terminal.Screen);

        var jobs = terminal.Jobs;
        terminal.Press("C-c");
        await AssertLeftAsFoundAsync(laptop, terminal, jobs, modes, exitCode: 0);
    }

    [Theory, QuickOn(OpenCodeBinaries.Oldest, OpenCodeBinaries.V1)]
    public async Task A_rejected_login_is_a_toast_and_never_a_prompt_and_a_killed_TUI_is_tidied_up_after(string version)
    {
        using var laptop = new Machine(version);
        using var relay = await Relay.StartAsync(laptop, "AuthenticationMethods password", "PasswordAuthentication yes");
        using var terminal = await Tmux.OpenAsync(laptop.Environment, laptop.Sandbox.Directory);
        var modes = terminal.Modes;

        terminal.Enter("before=$(stty -g); \"$LAUNCHER\" --protect");
        await terminal.ShowsAsync(Prompt);
        await terminal.ShowsAsync("The relay rejected the login");
        Assert.DoesNotContain("password:", terminal.Screen);
        Assert.Contains("ssh-add", laptop.Log);

        var jobs = terminal.Jobs;
        jobs.Single(job => job.ParentId == jobs[0].Id && job.Name == "opencode" && !job.CommandLine().Contains(" serve ")).Send(Signal.Kill);
        await AssertLeftAsFoundAsync(laptop, terminal, jobs, modes, exitCode: 137);
    }

    [Fact]
    public async Task When_the_hidden_server_dies_the_TUI_ends_and_the_user_is_told()
    {
        using var laptop = new Machine();
        using var terminal = await Tmux.OpenAsync(laptop.Environment, laptop.Sandbox.Directory);
        var modes = terminal.Modes;
        terminal.Enter("before=$(stty -g); \"$LAUNCHER\"");
        await terminal.ShowsAsync(Prompt);

        var jobs = terminal.Jobs;
        jobs.Single(job => job.CommandLine().Contains("opencode serve ")).Send(Signal.Kill);

        await AssertLeftAsFoundAsync(laptop, terminal, jobs, modes, exitCode: 137);
        Assert.Contains("OpenCode's server ended with exit code 137", terminal.Screen);
    }

    [Fact]
    public async Task Closing_the_terminal_leaves_nothing_behind()
    {
        using var laptop = new Machine();
        using var relay = await Relay.StartAsync(laptop);
        using var terminal = await Tmux.OpenAsync(laptop.Environment, laptop.Sandbox.Directory);
        terminal.Enter("\"$LAUNCHER\"");
        await terminal.ShowsAsync(Prompt);
        await laptop.RegisteredAsync();
        var jobs = terminal.Jobs;

        terminal.Close();

        await jobs.AllEndAsync();
        await laptop.Registry.WaitUntilEmptyAsync();
    }

    private static async Task AssertLeftAsFoundAsync(Machine laptop, Tmux terminal, IReadOnlyList<RunningProcess> jobs, string modes, int exitCode)
    {
        await laptop.Until(() => !jobs[0].IsAlive, "the launcher to exit");
        Assert.DoesNotContain(jobs, job => job.ParentId == jobs[0].Id && job.IsAlive);
        Assert.Empty(laptop.Registry.FileNames);
        await jobs.AllEndAsync();
        terminal.Enter("code=$?; [ \"$before\" = \"$(stty -g)\" ] && echo \"same modes, exit $code.\"");
        await terminal.ShowsAsync($"same modes, exit {exitCode}.");
        Assert.Equal(modes, terminal.Modes);
    }
}
