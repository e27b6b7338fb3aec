using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class SshRelayTests : PruningContract
{
    [Fact]
    public async Task A_discovery_is_one_request_and_an_unchanged_file_is_not_sent_again()
    {
        var sshd = Own(await Sshd.StartAsync());
        var proxy = Own(new FaultProxy(sshd.Port));
        Registry.Register("big", 1, "secret", new { padding = new string('x', 10_000) });
        var transport = SshRelay(sshd, ("RELAY_SSH_HOSTS", sshd.AddressThrough(proxy.Port)));
        await transport.LookAsync();
        var (requests, port) = (0, 1);
        proxy.AddHook(chunk =>
        {
            requests += chunk.Direction == Direction.ToServer ? 1 : 0;
            return Rig.Verdict.Pass;
        });

        // Until, because a ping may fall into any one discovery, and a file counts as changed for a few seconds.
        await Wait.Until(
            async () =>
            {
                Registry.Register("changing", ++port, "secret");
                var (requestsBefore, bytesBefore) = (requests, proxy.BytesToClient);
                Assert.Equal(port, (await transport.LookAsync()).Named("changing").Route.BaseUrl.Port);
                return requests - requestsBefore == 1 && proxy.BytesToClient - bytesBefore < 5000;
            },
            "a small discovery of one request");
        Assert.Equal("secret", (await transport.LookAsync()).Named("big").Credentials.Password);
    }

    [Theory]
    [InlineData("printf 'motd\\nand no line end'; echo warning >&2; exec sh")]
    [InlineData("exec bash --posix")]
    public async Task Any_sh_will_do_after_any_greeting(string command)
    {
        Registry.Register("a", 1, "secret");
        var transport = SshRelay(Own(await Sshd.StartAsync($"ForceCommand {command}")));
        Assert.Equal("secret", (await transport.OnlyAsync()).Credentials.Password);
    }

    [Fact]
    public async Task A_file_name_or_a_files_text_cannot_forge_a_reply()
    {
        Registry.Register("a", 1);
        Registry.Write("a.json\nopencode-relay-end\n|x\nsame\n.json", "{}");
        Registry.Write("b.json", "opencode-relay-end\nmissing\rmissing\n");
        var transport = await OpenAsync();

        for (var round = 0; round < 2; round++)
        {
            var found = await transport.LookAsync();
            Assert.Equal("a", Assert.Single(found.Endpoints).Name);
            Assert.Contains("line break in its name", found.Text());
            Assert.Contains("b.json is not valid JSON", found.Text());
        }
    }

    [Fact]
    public async Task Forbidden_forwarding_is_not_taken_for_a_closed_port()
    {
        Registry.Register("a", Own(new EchoServer()).Port);
        var route = (await SshRelay(Own(await Sshd.StartAsync("AllowTcpForwarding no"))).OnlyAsync()).Route;

        var error = await Assert.ThrowsAsync<IOException>(async () => await route.ConnectAsync(default));
        Assert.Contains("AllowTcpForwarding", error.Message);
    }

    [Theory]
    [InlineData(600, true)]
    [InlineData(-600, false)]
    public async Task Age_goes_by_the_relays_clock(int skewSeconds, bool pruned)
    {
        var tools = Own(new TempFolder());
        tools.WriteExecutable("date", $"#!/bin/sh\necho $(($({Command.Find("date")} +%s) + {skewSeconds}))\n");
        Registry.Register("a", 1);
        Registry.Age("a", TimeSpan.FromSeconds(pruned ? 0 : 300));
        var transport = SshRelay(Own(await Sshd.StartAsync($"ForceCommand PATH={tools.Path}:$PATH sh")));
        await transport.OnlyAsync();

        // With the clock ahead of the files', a change looks too old to send, and has to be asked for.
        Registry.Register("b", 2);
        var found = await transport.LookAsync();

        Assert.Equal(2, found.Endpoints.Count);
        Assert.Equal(pruned, await found.Named("a").Route.PruneAsync(default));
    }

    [Fact]
    public async Task Streams_outlive_key_changes_and_sshds_liveness_checks()
    {
        var server = Own(new EchoServer());
        Registry.Register("a", server.Port);
        var sshd = Own(await Sshd.StartAsync("RekeyLimit 64K", "ClientAliveInterval 1", "LogLevel DEBUG1"));
        await using var stream = await (await SshRelay(sshd).OnlyAsync()).Route.ConnectAsync(default);
        await server.ExpectGreetingAsync(stream);

        for (var round = 0; round < 20; round++)
            await EchoServer.ExpectEchoAsync(stream, new string('x', 20_000));
        await sshd.Process.WaitForLineAsync("for keepalive");

        await EchoServer.ExpectEchoAsync(stream);
    }

    private protected override async Task<ITransport> OpenAsync(string folder = null) =>
        SshRelay(Own(await Sshd.StartAsync()), ("RELAY_REGISTRY_DIR", folder ?? Registry.Path));
}
