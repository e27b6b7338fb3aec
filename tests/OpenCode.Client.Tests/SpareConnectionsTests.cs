using System.Net;
using System.Net.Sockets;
using OpenCode.Client.Http;

namespace OpenCode.Client.Tests;

public sealed class SpareConnectionsTests : IDisposable
{
    private readonly TcpListener _server = new(IPAddress.Loopback, FreePort.Next());
    private readonly List<NetworkStream> _opened = [];
    private readonly SpareConnections _spares;

    public SpareConnectionsTests()
    {
        _server.Start();
        _spares = new(_ =>
        {
            var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            socket.Connect(_server.LocalEndpoint);
            _opened.Add(new(socket, ownsSocket: true));
            return new(_opened[^1]);
        });
    }

    [Fact]
    public async Task A_spare_that_the_server_closed_is_passed_over_and_the_next_loses_no_byte()
    {
        var cancellation = TestContext.Current.CancellationToken;
        _spares.Open(2);
        _server.AcceptSocket().Dispose();
        using var accepted = _server.AcceptSocket();
        await Wait.Until(() => !_opened[0].CanRead, "the first spare to be closed");

        await using var taken = await _spares.TakeAsync(cancellation);
        accepted.Send("H"u8);

        Assert.Same(_opened[1], taken);
        Assert.Equal('H', taken.ReadByte());
    }

    [Fact]
    public async Task Dropped_spares_are_closed_and_never_handed_out()
    {
        _spares.Open(2);
        _spares.Drop();

        await using var taken = await _spares.TakeAsync(TestContext.Current.CancellationToken);

        Assert.Same(_opened[2], taken);
        await Wait.Until(() => !_opened[0].CanRead && !_opened[1].CanRead, "both spares to be closed");
    }

    public void Dispose() => _server.Dispose();
}
