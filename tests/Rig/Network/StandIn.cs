using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;

namespace Rig;

/// <summary>Answers HTTP on loopback ports in OpenCode's place: for faults that the real one cannot show, and for scale.</summary>
public sealed class StandIn : IDisposable
{
    private readonly Func<string, Stream, Task> _answer;
    private readonly List<LoopbackListener> _listeners = [];

    /// <param name="answer">Given the request's method and target, such as "GET /path", writes the raw response.</param>
    public StandIn(Func<string, Stream, Task> answer)
    {
        _answer = answer;
        Port = AddPort(FreePort.Next());
    }

    public int Port { get; }

    public static byte[] Response(string body, string status = "200 OK", string headers = "Content-Type: application/json") =>
        Encoding.UTF8.GetBytes($"HTTP/1.1 {status}\r\n{headers}\r\nContent-Length: {Encoding.UTF8.GetByteCount(body)}\r\n\r\n" + body);

    /// <summary>Replays what a real OpenCode answered to the same request the first time.</summary>
    /// <param name="instead">The raw response for a request, or null to replay.</param>
    public static StandIn Replaying(OpenCodeServer real, Func<string, byte[]?>? instead = null)
    {
        var recorded = new ConcurrentDictionary<string, Lazy<Task<byte[]>>>();
        return new(AnswerAsync);

        async Task AnswerAsync(string request, Stream stream)
        {
            var answer = instead?.Invoke(request);
            if (answer is null && (request is "GET /event" or "GET /global/event" or "GET /api/event"))
                await BeatAsync(stream);
            else
                await stream.WriteAsync(answer ?? await recorded.GetOrAdd(request, _ => new(() => RecordAsync(request))).Value);
        }

        async Task<byte[]> RecordAsync(string request)
        {
            using var response = await real.Http.GetAsync(request.Split(' ')[1]);
            return Response(await response.Content.ReadAsStringAsync(), $"{(int)response.StatusCode} Replayed", $"Content-Type: {response.Content.Headers.ContentType}");
        }
    }

    /// <summary>Answers on one more port.</summary>
    public int AddPort(int port)
    {
        _listeners.Add(new(port, ServeAsync));
        return port;
    }

    public void Dispose() => _listeners.ForEach(listener => listener.Dispose());

    /// <summary>An idle OpenCode 1's stream of all folders, until the caller hangs up.</summary>
    private static async Task BeatAsync(Stream stream)
    {
        await stream.WriteAsync("HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\n"u8.ToArray());
        while (true)
        {
            await stream.WriteAsync("data: {\"payload\":{\"type\":\"server.heartbeat\",\"properties\":{}}}\n\n"u8.ToArray());
            await Task.Delay(TimeSpan.FromSeconds(10));
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        try
        {
            while (true)
            {
                var line = (await HttpRequest.ReadAsync(stream, CancellationToken.None)).Line;
                await _answer(line[..line.LastIndexOf(' ')], stream);
            }
        }
        catch (Exception error) when (LoopbackListener.IsDisconnect(error))
        {
        }
    }
}
