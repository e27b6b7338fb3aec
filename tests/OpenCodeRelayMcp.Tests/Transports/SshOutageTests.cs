using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class SshOutageTests : TransportFixture
{
    private readonly EchoServer _server;

    public SshOutageTests()
    {
        _server = Own(new EchoServer());
        Registry.Register("shop", _server.Port);
    }

    [Fact]
    public async Task A_relay_that_dies_hides_no_other_and_comes_back_with_equal_endpoints()
    {
        var (failing, steady) = (Own(await Sshd.StartAsync()), Own(await Sshd.StartAsync()));
        File.AppendAllText(failing.AuthorizedKeysPath, File.ReadAllText(steady.AuthorizedKeysPath));
        File.AppendAllText(steady.KnownHostsPath, File.ReadAllText(failing.KnownHostsPath));
        var transport = SshRelay(steady, ("RELAY_SSH_HOSTS", $"{failing.Address},{steady.Address}"));
        var before = (await transport.LookAsync()).Endpoints;
        Assert.Equal([$"127.0.0.1:{failing.Port}", $"127.0.0.1:{steady.Port}"], before.Select(endpoint => endpoint.Source));
        Assert.NotEqual(before[0].Route, before[1].Route);
        await using var stream = await OpenAsync(before[0]);

        await failing.KillAsync();

        var during = await transport.UntilAsync(found => found.Problems is [var only] && only.Text.Contains("refused"), "the relay to refuse");
        Assert.True(during.Problems[0].HidesInstances);
        Assert.Contains($"relay 127.0.0.1:{failing.Port} is down", during.Endpoints[0].Blocked);
        Assert.Equal(before[1], during.Endpoints[1]);
        await Assert.ThrowsAsync<IOException>(() => Wait.For(stream.ReadAsync(new byte[1]).AsTask(), "the stream to break"));
        await Assert.ThrowsAsync<IOException>(async () => await before[0].Route.ConnectAsync(default));
        Assert.False(await before[0].Route.PruneAsync(default));

        await failing.RestartAsync();

        Assert.Equal(before, (await transport.UntilUpAsync()).Endpoints);
        await using var again = await OpenAsync(before[0]);
    }

    [Fact]
    public async Task A_short_freeze_is_shown_without_waiting_and_costs_no_stream()
    {
        var sshd = Own(await Sshd.StartAsync());
        var transport = SshRelay(sshd, ("LISTING_SILENCE_MS", "3000"), ("SILENCE_TIMEOUT_MS", "60000"));
        var endpoint = await transport.OnlyAsync();
        await using var stream = await OpenAsync(endpoint);

        sshd.Freeze();

        Assert.NotNull(Assert.Single((await transport.DiscoverAsync(default)).Endpoints).Blocked);
        var known = transport.DiscoverAsync(default);
        Assert.True(known.IsCompleted);
        Assert.Contains("stopped answering", (await known).Text());

        sshd.Thaw();

        Assert.Equal([endpoint], (await transport.UntilUpAsync()).Endpoints);
        await EchoServer.ExpectEchoAsync(stream);
    }

    [Fact]
    public async Task A_link_that_went_dead_is_given_up_unasked_even_with_a_write_stuck_in_it()
    {
        var sshd = Own(await Sshd.StartAsync());
        var proxy = Own(new FaultProxy(sshd.Port));
        var transport = SshRelay(sshd, ("RELAY_SSH_HOSTS", sshd.AddressThrough(proxy.Port)));
        var endpoint = await transport.OnlyAsync();
        await using var stream = await OpenAsync(endpoint);

        proxy.Strand();

        var broken = await Assert.ThrowsAsync<IOException>(() => Wait.For(stream.WriteAsync(new byte[16 << 20]).AsTask(), "the write to fail"));
        Assert.Contains("stopped answering", broken.Message);
        Assert.Equal([endpoint], (await transport.UntilUpAsync()).Endpoints);
        await using var again = await OpenAsync(endpoint);
    }

    [Fact]
    public async Task A_dial_that_hangs_does_not_hold_up_the_next()
    {
        var sshd = Own(await Sshd.StartAsync());
        var proxy = Own(new FaultProxy(sshd.Port));
        proxy.AddHook(chunk => chunk.Connection == 1 ? Rig.Verdict.Drop : Rig.Verdict.Pass);
        var transport = SshRelay(sshd, ("RELAY_SSH_HOSTS", sshd.AddressThrough(proxy.Port)), ("LISTING_SILENCE_MS", "1000"));

        await transport.UntilAsync(
            found =>
            {
                Assert.DoesNotContain("within 10 s", found.Text());
                return found.Endpoints.Count == 1;
            },
            "the second dial to log in");

        Assert.Equal(1, sshd.LoginCount);
    }

    [Fact]
    public async Task A_relay_behind_a_slow_link_is_waited_for_through_its_login()
    {
        var sshd = Own(await Sshd.StartAsync());
        var proxy = Own(new FaultProxy(sshd.Port) { Delay = TimeSpan.FromMilliseconds(500) });

        var transport = SshRelay(sshd, ("RELAY_SSH_HOSTS", sshd.AddressThrough(proxy.Port)), ("LISTING_TIMEOUT_MS", "50000"));

        Assert.Equal("shop", (await transport.OnlyAsync()).Name);
    }

    [Fact]
    public async Task Stopping_waits_for_no_frozen_relay()
    {
        var sshd = Own(await Sshd.StartAsync());
        var connected = SshRelay(sshd);
        await using var stream = await OpenAsync(await connected.OnlyAsync());
        sshd.Freeze();

        await Wait.For(Task.WhenAll(connected.DisposeAsync().AsTask(), SshRelay(sshd).DisposeAsync().AsTask()), "both transports to stop");

        Assert.Contains("server is stopping", (await Assert.ThrowsAsync<IOException>(() => stream.ReadAsync(new byte[1]).AsTask())).Message);
    }

    private async Task<Stream> OpenAsync(Endpoint endpoint)
    {
        var stream = await endpoint.Route.ConnectAsync(default);
        await _server.ExpectGreetingAsync(stream);
        return stream;
    }
}
