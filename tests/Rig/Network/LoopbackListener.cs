using System.Net;
using System.Net.Sockets;

namespace Rig;

/// <summary>Hands each connection to a port over to its owner.</summary>
internal sealed class LoopbackListener : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private volatile bool _closed;

    public LoopbackListener(int port, Func<Socket, Task> serve)
    {
        _socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
        _socket.Listen();
        _ = Task.Run(() => AcceptAsync(serve));
    }

    public static bool IsDisconnect(Exception error) =>
        error is IOException or SocketException or ObjectDisposedException or OperationCanceledException;

    public void Dispose()
    {
        _closed = true;
        try
        {
            // A child being started holds a copy of the socket for a moment. On Linux this frees the port regardless.
            _socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception error) when (IsDisconnect(error))
        {
        }

        _socket.Dispose();
    }

    private async Task AcceptAsync(Func<Socket, Task> serve)
    {
        while (!_closed)
        {
            try
            {
                var client = await _socket.AcceptAsync();
                client.NoDelay = true;
                _ = Task.Run(() => serve(client));
            }
            catch (Exception error) when (IsDisconnect(error))
            {
            }
        }
    }
}
