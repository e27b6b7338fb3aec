using System.Net;
using System.Net.Sockets;
using System.Text;

namespace OpenCodeRelayGateway.Tests;

/// <summary>For requests that an HTTP client would refuse to send, or would finish.</summary>
public sealed class RawConnection : IDisposable
{
    private readonly TcpClient _client = new();
    private StreamReader _reader;

    public static async Task<RawConnection> OpenAsync(GatewayProcess gateway, string first)
    {
        var connection = new RawConnection();
        await connection._client.ConnectAsync(IPAddress.Loopback, gateway.Port);
        connection._reader = new(connection._client.GetStream());
        await connection.WriteAsync(first);
        return connection;
    }

    public static string Post(string path, int length, string type = "application/json", string headers = "") =>
        $"POST {path} HTTP/1.1\r\nHost: a\r\nAccept: application/json, text/event-stream\r\nContent-Type: {type}\r\nContent-Length: {length}\r\n{headers}\r\n";

    public Task WriteAsync(string text) => _client.GetStream().WriteAsync(Encoding.Latin1.GetBytes(text)).AsTask();

    /// <returns>Null if it was closed with no answer.</returns>
    public async Task<int?> StatusAsync()
    {
        try
        {
            return await Wait.For(_reader.ReadLineAsync(), "a status") is { } line ? int.Parse(line.Split(' ')[1], null) : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    public Task<string> RestAsync() => Wait.For(_reader.ReadToEndAsync(), "the connection to close");

    public void Dispose() => _client.Dispose();
}
