using System.Net.Http.Json;
using OpenCodeConnected.Commands;
using OpenCodeConnected.State;
using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.Awake;

/// <summary>Scripts stand in for the inhibitors here. The tests of the services use the real one of systemd.</summary>
public sealed class KeepAwakeTests : IDisposable
{
    private const string Holds = "#!/bin/sh\necho $$ \"$@\" >\"$0.new\" && mv \"$0.new\" \"$0.held\"\nfor command; do :; done\nexec \"$command\"\n";

    private readonly TempFolder _path = new();

    public KeepAwakeTests()
    {
        // The system's own inhibitors must not be on this PATH.
        foreach (var program in new[] { "sh", "cat", "echo", "mv", "sleep", "ps", "awk", "git" })
            File.CreateSymbolicLink(_path.PathOf(program), Rig.Command.Find(program));
    }

    public void Dispose() => _path.Dispose();

    [Fact]
    public async Task A_turn_at_the_desk_takes_every_inhibitor_and_a_killed_launcher_leaves_none()
    {
        using var laptop = new Machine { Settings = { ["PATH"] = _path.Path } };
        string[] inhibitors = [.. new[] { "systemd-inhibit", "gnome-session-inhibit", "caffeinate" }.Select(name => _path.WriteExecutable(name, Holds) + ".held")];
        var launcher = laptop.Start("--headless");
        var registration = await laptop.RegisteredAsync();
        var session = await laptop.AskAsync(registration, (openCode, ct) => openCode.CreateSessionAsync(ct));
        Assert.Equal(Release.Version, (string)registration["launcherVersion"]);
        await StatusSaysAsync(laptop, "may sleep until a turn runs (KEEP_AWAKE=working)");
        Assert.DoesNotContain(inhibitors, File.Exists);

        using var desk = OpenCodeServer.ClientFor(Machine.PortOf(registration), laptop.Registry.ReadKey(Machine.Name));
        await desk.PostAsJsonAsync($"/api/session/{session.Id}/prompt", new { text = "Hello" });
        await StatusSaysAsync(laptop, "kept awake by systemd-inhibit and gnome-session-inhibit and caffeinate (KEEP_AWAKE=working)");
        var held = Array.ConvertAll(inhibitors, file => File.ReadAllText(file).Split(' ', 2));
        Assert.Matches("^--what=idle .*\n--inhibit idle .*\n-i cat\n$", string.Concat(held.Select(words => words[1])));

        var processes = held.Select(words => RunningProcess.Find(int.Parse(words[0], null))).ToList();
        launcher.Send(Signal.Kill);
        await processes.AllEndAsync();
    }

    [Theory]
    [InlineData("always", "", "cannot be kept awake: none of systemd-inhibit, gnome-session-inhibit, caffeinate is on PATH")]
    [InlineData("always", "#!/bin/sh\necho 'Access denied' >&2; exit 1", "cannot be kept awake: gnome-session-inhibit failed: Access denied")]
    [InlineData("always", "#!/bin/sh\necho 'Failed to call Inhibit' >&2; exec cat", "cannot be kept awake: gnome-session-inhibit failed: Failed to call Inhibit")]
    [InlineData("Always", "#!/bin/sh\n[ -e \"$0.tried\" ] && exec cat; : >\"$0.tried\"", "kept awake by gnome-session-inhibit")]
    [InlineData("never", Holds, "may sleep")]
    public async Task Status_says_how_it_stands_and_all_else_works(string setting, string inhibitor, string words)
    {
        using var laptop = Machine.WithStandIn();
        (laptop.Settings["PATH"], laptop.Settings["KEEP_AWAKE"]) = (_path.Path, setting);
        if (inhibitor != "")
            _path.WriteExecutable("gnome-session-inhibit", inhibitor);
        laptop.Start("--headless");
        await laptop.LoggedAsync("Registered as");

        await StatusSaysAsync(laptop, $"{words} (KEEP_AWAKE={setting.ToLowerInvariant()})");

        Assert.Equal(0, (await laptop.RunAsync("status")).ExitCode);
    }

    [Fact]
    public async Task A_bad_value_stops_the_start()
    {
        using var laptop = new Machine { Settings = { ["KEEP_AWAKE"] = "1" } };

        Assert.Equal((2, "", "opencode-connected: KEEP_AWAKE is \"1\"; use working, always or never."), await laptop.RunAsync("--headless"));
    }

    [Fact]
    public void A_service_records_every_setting_of_the_manual() =>
        Assert.Equal(Manual.Settings(section => section == "The launcher").Order(), InstallServiceCommand.SettingNames.Order());

    // Each status would also ask OpenCode for its version, so the launcher's record is awaited first.
    private static async Task StatusSaysAsync(Machine laptop, string words)
    {
        var launches = new LocalLaunches(new(laptop.StateFolder));
        await Wait.Until(() => launches.Running() is [{ Awake: var awake }] && awake == words, words, details: () => string.Join('\n', launches.Running()));
        Assert.Contains($"  awake       {words}\n", (await laptop.RunAsync("status")).Stdout);
    }
}
