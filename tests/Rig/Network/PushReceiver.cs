using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace Rig;

/// <param name="Timestamp">From <see cref="Stopwatch.GetTimestamp"/>.</param>
public sealed record ReceivedPush(string Line, IReadOnlyDictionary<string, string> Headers, string Body, long Timestamp)
{
    /// <summary>Decoded as ntfy does.</summary>
    public string Title => Regex.Replace(
        Headers.GetValueOrDefault("Title", ""), @"=\?UTF-8\?B\?(.*?)\?=", word => Encoding.UTF8.GetString(Convert.FromBase64String(word.Groups[1].Value)));
}

/// <summary>Stands in for an ntfy server, written from its documentation. It refuses what ntfy would not show as a message.</summary>
public sealed class PushReceiver : IDisposable
{
    private const int LongestMessage = 4096;

    private readonly Journal<ReceivedPush> _pushes = new();
    private readonly ConcurrentQueue<byte[]> _nextAnswers = new();
    private readonly LoopbackListener _listener;

    public PushReceiver() => _listener = new(Port, ServeAsync);

    public int Port { get; } = FreePort.Next();

    public string Url => $"http://127.0.0.1:{Port}/topic";

    /// <summary>Every attempt, whatever it was answered.</summary>
    public IReadOnlyList<ReceivedPush> Pushes => _pushes.Entries;

    public void AnswerNextWith(string status, string headers = "Content-Type: application/json") => _nextAnswers.Enqueue(StandIn.Response("{}", status, headers));

    public async Task<ReceivedPush> WaitForAsync(Func<ReceivedPush, bool> match, TimeSpan? within = null) =>
        (await Wait.For(_pushes.FindAsync(match), "a push", within, () => string.Join('\n', Pushes.Select(push => push.Body))))!;

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync(Socket socket)
    {
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        var request = await HttpRequest.ReadAsync(stream, CancellationToken.None);
        var isMessage = Encoding.UTF8.GetByteCount(request.Body) < LongestMessage && request.Headers.Values.All(value => Ascii.IsValid(value));
        if (isMessage)
            _pushes.Add(new(request.Line, request.Headers, request.Body, Stopwatch.GetTimestamp()));
        await stream.WriteAsync(_nextAnswers.TryDequeue(out var answer) ? answer : StandIn.Response("{}", isMessage ? "200 OK" : "400 Bad Request"));
    }
}
