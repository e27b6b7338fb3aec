using System.Net;
using System.Net.Sockets;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class ReconnectTests
{
    [Theory, InlineData(10), InlineData(50, Traits = ["Suite", "Slow", "Extra", "Ci"])]
    public async Task Many_cuts_leave_one_registration_one_ssh_and_no_more_descriptors(int cuts)
    {
        using var laptop = Machine.WithStandIn();
        using var relay = await Relay.StartAsync(laptop);
        var launcher = laptop.Start("--headless");
        var first = await laptop.RegisteredAsync();
        await laptop.LoggedAsync("Registered as");
        var (registration, descriptors) = (first, launcher.DescriptorCount);

        for (var cut = 0; cut < cuts; cut++)
        {
            relay.Link.Cut();
            registration = await laptop.RegisteredAsync(after: registration);
            await laptop.AssertReachableAsync(registration);
        }

        await laptop.Until(() => laptop.Registry.FileNames is ["shop.json", "shop.key"], "one registration");
        Assert.Equal((string?)first["launchId"], (string?)registration["launchId"]);
        Assert.Single(launcher.Descendants(), process => process.Name == "ssh");
        Assert.Equal(2, launcher.Descendants().Count(process => process.ParentId == launcher.Id && process.Name == "sh"));
        // The log and the record are open for a moment now and then.
        await Wait.Until(() => launcher.DescriptorCount <= descriptors, $"at most {descriptors} descriptors", details: () => $"{launcher.DescriptorCount} are open.");
    }

    [Fact]
    public async Task A_relay_that_is_down_is_waited_for_and_a_taken_port_means_another()
    {
        using var laptop = Machine.WithStandIn();
        using var relay = await Relay.StartAsync(laptop);
        relay.Link.Refuse();
        laptop.Start("--headless");
        await laptop.LoggedAsync("The relay cannot be reached");
        relay.Link.Accept();
        var first = await laptop.RegisteredAsync();

        relay.Link.Refuse();
        relay.Link.Cut();
        await laptop.Until(() => LocalPort.Refuses(Machine.PortOf(first)), "the relay's port to close");
        using var squatter = new TcpListener(IPAddress.Loopback, Machine.PortOf(first));
        squatter.Start();
        relay.Link.Accept();

        var second = await laptop.RegisteredAsync(after: first);
        Assert.NotEqual(Machine.PortOf(first), Machine.PortOf(second));
        await laptop.AssertReachableAsync(second);
    }
}
