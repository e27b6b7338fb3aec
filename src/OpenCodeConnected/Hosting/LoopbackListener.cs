using System.Net;
using System.Net.Sockets;

namespace OpenCodeConnected.Hosting;

/// <summary>Serves each connection to a port on 127.0.0.1, until it is disposed.</summary>
internal sealed class LoopbackListener : IDisposable
{
    private readonly TcpListener _listener;
    private readonly Func<NetworkStream, Task> _serve;
    private volatile bool _isDisposed;

    /// <param name="port">0 for any that is free.</param>
    public LoopbackListener(int port, Func<NetworkStream, Task> serve)
    {
        (_listener, _serve) = (new(IPAddress.Loopback, port), serve);
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = AcceptAsync();
    }

    public int Port { get; }

    public void Dispose()
    {
        _isDisposed = true;
        _listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (!_isDisposed)
        {
            try
            {
                _ = ServeAsync(await _listener.AcceptSocketAsync());
            }
            catch (Exception error) when (error is SocketException or InvalidOperationException)
            {
                // Either descriptors have run out, which passes, or the listener was disposed.
                await Task.Delay(100);
            }
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        socket.NoDelay = true;

        // A connection that breaks concerns only its caller.
        await _serve(stream).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
