using System.Net;
using System.Net.Sockets;

namespace OpenCodeRelayMcp.Transports;

internal static class Tcp
{
    /// <summary>Fails the way <see cref="IRoute.ConnectAsync"/> promises.</summary>
    public static async ValueTask<Stream> ConnectAsync(string host, int port, CancellationToken cancellation)
    {
        Socket? socket = null;
        try
        {
            var address = IPAddress.TryParse(host, out var parsed) ? parsed : null;
            socket = address is null ? new(SocketType.Stream, ProtocolType.Tcp) : new(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.NoDelay = true;

            // A connect that has succeeded cannot be cancelled, and on a busy machine its socket would wait seconds for us.
            using var closing = cancellation.Register(socket.Dispose);
            await socket.ConnectAsync(address is null ? new DnsEndPoint(host, port) : new IPEndPoint(address, port), cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch (Exception error)
        {
            socket?.Dispose();
            cancellation.ThrowIfCancellationRequested();
            if (error is SocketException { SocketErrorCode: not SocketError.ConnectionRefused })
                throw new IOException($"cannot connect to {host} port {port}: {error.Message}", error);
            throw;
        }
    }
}
