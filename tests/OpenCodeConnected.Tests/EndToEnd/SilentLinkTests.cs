using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class SilentLinkTests
{
    [Fact]
    public async Task A_silent_link_is_replaced_and_its_late_end_removes_nothing()
    {
        using var laptop = Machine.WithStandIn();
        laptop.Settings["SILENCE_TIMEOUT_MS"] = "5000";
        using var relay = await Relay.StartAsync(laptop);
        var launcher = laptop.Start("--headless");
        var first = await laptop.RegisteredAsync();
        await laptop.LoggedAsync("Registered as");
        var oldSession = relay.Sshd.Process.Descendants();

        relay.Link.Strand();
        var second = await laptop.RegisteredAsync(after: first);

        Assert.Contains("The relay was silent for 5 s", laptop.Log);
        Assert.Single(launcher.Descendants(), process => process.Name == "ssh");
        foreach (var process in oldSession.Where(process => process.Name.StartsWith("sshd", StringComparison.Ordinal)))
            process.Send(Signal.Kill);
        await oldSession.AllEndAsync();
        Assert.Equal(second.ToJsonString(), laptop.Registry.Read(Machine.Name)?.ToJsonString());
        await laptop.AssertReachableAsync(second);
    }

    [Fact]
    public async Task Each_caller_is_answered_with_a_heartbeat()
    {
        using var laptop = Machine.WithStandIn();
        using var relay = await Relay.StartAsync(laptop);
        laptop.Start("--headless");
        var port = Machine.PortOf(await laptop.RegisteredAsync());
        SortedSet<DateTime> beats = [];

        // Unasked, it beats every 5 s, and the file is rewritten every 15 s.
        await laptop.Until(
            () =>
            {
                using var caller = new System.Net.Sockets.TcpClient("127.0.0.1", port);
                beats.Add(File.GetLastWriteTimeUtc(laptop.Registry.RegistrationPath(Machine.Name)));
                return beats.Count(beat => beats.Max - beat < TimeSpan.FromSeconds(4)) >= 6;
            },
            "a run of heartbeats");
    }

    [Fact]
    public async Task A_wake_from_sleep_does_not_wait_for_the_usual_deadline()
    {
        using var laptop = Machine.WithStandIn();
        using var relay = await Relay.StartAsync(laptop);
        var launcher = laptop.Start("--headless");
        var first = await laptop.RegisteredAsync();

        launcher.SendToTree(Signal.Stop);
        relay.Link.Strand();
        // This is the sleep itself, not a wait for something.
        await Task.Delay(TimeSpan.FromSeconds(4.5));
        launcher.SendToTree(Signal.Continue);

        await laptop.AssertReachableAsync(await laptop.RegisteredAsync(after: first));
        Assert.Contains("silent after this machine woke", laptop.Log);
    }
}
