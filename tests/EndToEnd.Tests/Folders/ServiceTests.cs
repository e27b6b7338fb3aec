using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Folders;

/// <summary>OpenCode 2's background service, which a launcher with projects shares with plain <c>opencode</c>.</summary>
public class ServiceTests
{
    [Fact]
    public async Task A_turn_typed_into_plain_opencode_is_approved_from_the_chat_and_the_service_is_followed()
    {
        using var away = await Away.StartAsync(OpenCodeBinaries.V2, machine => machine.AddRepository("shop"));
        var (machine, service) = (away.Machine, away.Machine.Service);
        var session = await TypeAndApproveAsync(away, listedAs: "laptop-shop");

        // A restart on another port, a crash, and a new password.
        await service.RunAsync("set", "port", $"{FreePort.Next()}");
        await service.RunAsync("start");
        (await away.SendAsync(new { instance = "shop", message = "moved" })).Replies("echo: moved").Has(session);
        var crashed = service.Process;
        var restartsBefore = machine.Launcher.Process.Stderr.Split("Started it again").Length;
        crashed.Send(Signal.Kill);
        await Wait.Until(() => machine.Launcher.Process.Stderr.Split("Started it again").Length > restartsBefore, "the launcher to start the service again");
        await service.RunAsync("set", "password", "a-lasting-secret");
        await Wait.Until(() => (string)service.Address?["password"] == "a-lasting-secret", "the service to come back with the new password");
        await Wait.Until(
            () => away.Registry.ReadKey(Workstation.Name) == "a-lasting-secret", "the new password to be registered", null, () => machine.Launcher.Process.Stderr);
        (await away.SendAsync(new { instance = "shop", message = "again" })).Replies("echo: again").Has(session);

        var environment = LauncherProcess.EnvironmentFor(machine.Sandbox, Workstation.Name, away.Registry, away.Relay);
        var status = (await ChildProcess.RunAsync(Programs.Launcher, ["status"], environment)).Stdout;
        Assert.Contains($"1 under {machine.Root}", status);
        Assert.DoesNotContain("a-lasting-secret", status + machine.Launcher.Registration + machine.Launcher.Process.Stderr);
        Assert.Equal(0, await machine.Launcher.QuitAsync());
        await away.Registry.WaitUntilEmptyAsync();
        Assert.NotNull(service.Process);
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task A_folder_with_its_own_launcher_is_listed_once_and_the_service_s_work_there_still_shows()
    {
        using var away = await Away.StartAsync(OpenCodeBinaries.V2, machine => machine.AddRepository("shop"));
        var machine = away.Machine;
        using var own = await LauncherProcess.StartAsync(machine.Sandbox, "store", away.Registry, away.Relay, arguments: [machine.PathOf("shop")]);

        await TypeAndApproveAsync(away, listedAs: "store");
        (await away.ListAsync()).Has("2 instances", "- store: idle").Lacks("laptop-shop");
        (await away.SendAsync(new { instance = "laptop-shop", message = "Hello" })).Replies("echo: Hello").Has("· store ·");
    }

    /// <returns>The session's id.</returns>
    private static async Task<string> TypeAndApproveAsync(Away away, string listedAs)
    {
        var sandbox = away.Machine.Sandbox;
        var message = away.Model.Script(away.Tools.Shell("touch typed.txt"), "Touched at the desk.");
        using var terminal = await Tmux.OpenAsync(sandbox.Environment, away.Machine.PathOf("shop"));
        terminal.Enter("\"$OPENCODE_BIN\"");
        await terminal.ShowsAsync("Ask anything");
        await terminal.ShowsAsync("scripted");
        terminal.Press(message);
        await terminal.ShowsAsync(message);
        terminal.Press("Enter");

        await terminal.ShowsAsync("Allow once");
        await Wait.Until(() => away.Machine.OpenFolders.Contains(away.Machine.PathOf("shop")), "the launcher to publish the folder");
        var listing = (await away.ListAsync()).Has("touch typed.txt", $"- {listedAs}: waiting").Lacks($"- {listedAs}: idle");
        (await away.ReadAsync(new { instance = "shop" })).Has(message, "waiting").Lacks("not running here");
        (await away.SendAsync(new { instance = "shop", message = "Another" })).IsRefused("is busy");
        var approved = await away.SendAsync(new { instance = "shop", request = listing.RequestId(), approve = "once" });
        approved.Replies("Touched at the desk.");
        await terminal.ShowsAsync("Touched at the desk.");
        Assert.True(File.Exists(away.Machine.PathOf("shop", "typed.txt")));
        return approved.SessionId();
    }
}
