using System.Net;
using System.Net.Sockets;
using System.Text;

namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>Says its port on a line, then sends back whatever it gets. A connection that starts with "q" is closed.</summary>
internal sealed class EchoServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, FreePort.Next());
    private int _open;

    public EchoServer()
    {
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = AcceptAsync();
    }

    public int Port { get; }

    public int OpenConnections => Volatile.Read(ref _open);

    public async Task ExpectGreetingAsync(Stream stream) => await ExpectAsync(stream, $"{Port}\n");

    public static async Task ExpectEchoAsync(Stream stream, string text = "hello")
    {
        await stream.WriteAsync(Encoding.ASCII.GetBytes(text));
        await ExpectAsync(stream, text);
    }

    public void Dispose() => _listener.Dispose();

    private static async Task ExpectAsync(Stream stream, string text)
    {
        var received = new byte[text.Length];
        await Wait.For(stream.ReadExactlyAsync(received).AsTask(), $"\"{text}\" from the echo server");
        Assert.Equal(text, Encoding.ASCII.GetString(received));
    }

    private async Task AcceptAsync()
    {
        while (true)
            _ = EchoAsync(await _listener.AcceptSocketAsync());
    }

    private async Task EchoAsync(Socket socket)
    {
        Interlocked.Increment(ref _open);
        try
        {
            socket.NoDelay = true;
            await using var stream = new NetworkStream(socket, ownsSocket: true);
            await stream.WriteAsync(Encoding.ASCII.GetBytes($"{Port}\n"));
            var first = new byte[1];
            await stream.ReadExactlyAsync(first);
            await stream.WriteAsync(first);
            if (first[0] != 'q')
                await stream.CopyToAsync(stream);
        }
        finally
        {
            Interlocked.Decrement(ref _open);
        }
    }
}
