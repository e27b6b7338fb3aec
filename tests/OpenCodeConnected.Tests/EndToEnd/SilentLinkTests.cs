using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class SilentLinkTests
{
    [Fact]
    public async Task A_silent_link_is_replaced_and_its_late_end_removes_nothing()
    {
        using var laptop = new Machine();
        using var relay = await Relay.StartAsync(laptop);
        var launcher = laptop.Start("--headless");
        var first = await laptop.RegisteredAsync();
        await laptop.LoggedAsync("Registered as");
        var oldSession = relay.Sshd.Process.Descendants();

        relay.Link.Strand();
        var second = await laptop.RegisteredAsync(after: first);

        Assert.Contains("The relay was silent for 10 s", laptop.Log);
        Assert.Single(launcher.Descendants(), process => process.Name == "ssh");
        foreach (var process in oldSession.Where(process => process.Name.StartsWith("sshd", StringComparison.Ordinal)))
            process.Send(Signal.Kill);
        await oldSession.AllEndAsync();
        Assert.Equal(second.ToJsonString(), laptop.Registry.Read(Machine.Name)?.ToJsonString());
        await laptop.AssertReachableAsync(second);
    }

    [Fact]
    public async Task A_wake_from_sleep_does_not_wait_for_the_usual_deadline()
    {
        using var laptop = new Machine();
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
