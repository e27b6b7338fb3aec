using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>What every transport must do. A new one joins by deriving from this.</summary>
public abstract class TransportContract : TransportFixture
{
    [Fact]
    public async Task A_real_OpenCode_answers_over_the_route_with_its_credentials()
    {
        var opencode = await OpenCodeServer.SharedAsync(OpenCodeBinaries.V2);
        var endpoint = await (await ServeAsync(("real", opencode.Port, opencode.Password))).OnlyAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, ConnectCallback = (_, token) => endpoint.Route.ConnectAsync(token) });
        var (user, password) = CredentialsFor(endpoint, opencode.Password);
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{password}")));

        for (var request = 0; request < 3; request++)
            Assert.Contains(OpenCodeBinaries.V2, await http.GetStringAsync(new Uri(endpoint.Route.BaseUrl, "api/info")));
        Assert.DoesNotContain(password, endpoint.ToString());
    }

    [Fact]
    public async Task Concurrent_discoveries_give_equal_endpoints()
    {
        var transport = await ServeAsync(("a", FreePort.Next(), "secret"));
        var endpoints = await Task.WhenAll(Enumerable.Range(0, 50).Select(_ => Task.Run(transport.OnlyAsync)));
        Assert.Null(Assert.Single(endpoints.Distinct()).Blocked);
    }

    [Fact]
    public async Task A_closed_port_is_a_refusal_and_a_new_registration_outlives_it()
    {
        var transport = await ServeAsync(("gone", FreePort.Next(), null));
        var route = (await transport.OnlyAsync()).Route;

        var error = await Assert.ThrowsAsync<SocketException>(async () => await route.ConnectAsync(default));

        Assert.Equal(SocketError.ConnectionRefused, error.SocketErrorCode);
        Assert.False(await route.PruneAsync(default));
        Assert.Equal(route, (await transport.OnlyAsync()).Route);
    }

    [Fact]
    public async Task A_hundred_instances_hold_streams_open_without_holding_threads()
    {
        var servers = Enumerable.Range(0, 100).Select(_ => Own(new EchoServer())).ToList();
        var found = await (await ServeAsync([.. servers.Select(server => ($"n{server.Port}", server.Port, (string)null))])).LookAsync();

        var streams = await Task.WhenAll(servers.Concat(servers).Select(async server =>
        {
            var stream = await found.Named($"n{server.Port}").Route.ConnectAsync(default);
            await server.ExpectGreetingAsync(stream);
            return stream;
        }));
        var reads = streams.Select(stream => stream.ReadAsync(new byte[1]).AsTask()).ToList();
        Assert.InRange(ThreadPool.ThreadCount, 0, servers.Count);
        foreach (var stream in streams)
            await stream.WriteAsync("x"u8.ToArray());
        Assert.All(await Wait.For(Task.WhenAll(reads), "every echo"), length => Assert.Equal(1, length));

        foreach (var stream in streams)
            await stream.DisposeAsync();
        await Wait.Until(() => servers.TrueForAll(server => server.OpenConnections == 0), "every connection to close");
    }

    [Fact]
    public async Task A_stream_that_nobody_reads_stalls_no_other_and_loses_nothing()
    {
        var (server, route) = await EchoAsync();
        await using var bulk = await route.ConnectAsync(default);
        await server.ExpectGreetingAsync(bulk);
        var (sent, received) = (new byte[24 << 20], new byte[24 << 20]);
        new Random(1).NextBytes(sent.AsSpan(1));

        await Wait.For(bulk.WriteAsync(sent.AsMemory(0, 1 << 20)).AsTask(), "the first megabyte to go");
        var writing = bulk.WriteAsync(sent.AsMemory(1 << 20)).AsTask();
        await using var other = await route.ConnectAsync(default);
        await server.ExpectGreetingAsync(other);
        for (var echo = 0; echo < 50; echo++)
            await EchoServer.ExpectEchoAsync(other);

        await Wait.For(Task.WhenAll(writing, bulk.ReadExactlyAsync(received).AsTask()), "all the bytes to come back");
        Assert.True(sent.AsSpan().SequenceEqual(received));
    }

    [Fact]
    public async Task A_cancelled_read_loses_nothing_and_the_servers_close_ends_the_stream()
    {
        var (server, route) = await EchoAsync();
        await using var stream = await route.ConnectAsync(default);
        await server.ExpectGreetingAsync(stream);
        using var cancel = new CancellationTokenSource();
        var read = stream.ReadAsync(new byte[1], cancel.Token).AsTask();

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => read);
        await EchoServer.ExpectEchoAsync(stream, "q");
        Assert.Equal(0, await Wait.For(stream.ReadAsync(new byte[1]).AsTask(), "the end of the stream"));
    }

    /// <summary>A transport that leads to these loopback ports.</summary>
    private protected abstract Task<ITransport> ServeAsync(params (string Name, int Port, string Password)[] instances);

    /// <summary>A transport that knows no passwords overrides this.</summary>
    private protected virtual OpenCode.Client.Credentials CredentialsFor(Endpoint endpoint, string password) => endpoint.Credentials;

    private async Task<(EchoServer, IRoute)> EchoAsync()
    {
        var server = Own(new EchoServer());
        return (server, (await (await ServeAsync(("echo", server.Port, null))).OnlyAsync()).Route);
    }
}
