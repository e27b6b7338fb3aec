using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class CommandTests
{
    [Fact]
    public async Task Status_and_sessions_show_a_launcher_and_then_why_its_tunnel_is_down()
    {
        using var laptop = new Machine();
        using var relay = await Relay.StartAsync(laptop);
        laptop.Start("--headless");
        var registration = await laptop.RegisteredAsync();
        await laptop.LoggedAsync("Registered as");
        var session = await laptop.AskAsync(registration, (openCode, ct) => openCode.CreateSessionAsync(ct));

        var up = await laptop.RunAsync("status");
        Assert.True(up.ExitCode == 0, up.Stdout);
        Assert.Matches($"shop +{laptop.Sandbox.Directory} .*\n +OpenCode +2.2.5 on port .*protected\n +tunnel +connected .* relay port {Machine.PortOf(registration)}", up.Stdout);
        Assert.Contains("login works; 1 registered", up.Stdout);

        // As when the launcher is a service.
        laptop.Settings.Remove("RELAY_SSH_CMD");
        Assert.Matches("\nRelay +see the tunnel row", (await laptop.RunAsync("status")).Stdout);
        laptop.Settings["RELAY_SSH_CMD"] = "me@relay.example.com";
        Assert.Matches("\nRelay +.*must be a whole command, such as ssh me@relay", (await laptop.RunAsync("status")).Stdout);
        laptop.Settings["RELAY_SSH_CMD"] = relay.Command;

        relay.Link.Refuse();
        relay.Link.Cut();
        await laptop.LoggedAsync("cannot be reached");
        var down = await laptop.RunAsync("status");
        Assert.Equal(1, down.ExitCode);
        Assert.Matches("tunnel +down .*\n +last error .*Connection refused.*sshd is running", down.Stdout);
        Assert.Matches("Relay +The relay cannot be reached", down.Stdout);
        Assert.Contains(session.Id, (await laptop.RunAsync("sessions")).Stdout);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Cleanup_removes_only_this_machines_dead_registrations(bool throughRelay)
    {
        using var laptop = Machine.WithStandIn();
        using var relay = await Relay.StartAsync(throughRelay ? laptop : null);
        var killed = laptop.Start("--headless");
        await laptop.RegisteredAsync();
        await laptop.LoggedAsync("Registered as");
        var hostname = Environment.MachineName;
        laptop.Registry.Register("other-machine", FreePort.Next());
        laptop.Registry.Register("same-hostname", FreePort.Next(), fields: new { hostname, launchId = "0123456789ab-cdef" });
        laptop.Registry.Register("old-script-alive", relay.Sshd.Port, fields: new { hostname });
        laptop.Registry.Write("notes.json", "not a registration");
        string[] kept = ["notes.json", "old-script-alive.json", "other-machine.json", "same-hostname.json"];
        laptop.Registry.Register("old-script-dead", FreePort.Next(), fields: new { hostname });

        Assert.Equal((0, "Removed old-script-dead.", ""), await laptop.RunAsync("cleanup"));

        // As in a power cut: nothing on either side gets to tidy up.
        relay.Sshd.Freeze();
        await killed.KillAsync();
        await relay.Sshd.RestartAsync();
        Assert.Equal((0, "Removed shop.", ""), await laptop.RunAsync("cleanup"));
        Assert.Equal(kept, laptop.Registry.FileNames);
        Assert.Contains("No launcher is running", (await laptop.RunAsync("sessions")).Stdout);
    }
}
