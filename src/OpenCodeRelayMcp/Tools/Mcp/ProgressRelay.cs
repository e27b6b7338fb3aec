using System.Text;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>
/// Sends a call's progress one notification at a time, so that none overtakes another or the result.
/// The first piece after a pause goes at once; pieces that come faster are joined.
/// </summary>
/// <param name="notify">Given a number that rises each time, and the text.</param>
internal sealed class ProgressRelay(Func<int, string, Task> notify, TimeSpan longestPause, TimeProvider time) : IProgressSink
{
    public static readonly TimeSpan Spacing = TimeSpan.FromMilliseconds(50);

    private const int LongestNotification = 256 * 1024;
    private const int MostStatusLinesQueued = 50;

    private readonly Lock _lock = new();
    private readonly List<(bool IsText, StringBuilder Content)> _queue = [];
    private readonly WakeSignal _queued = new(time);
    private int _sent;

    public void Text(string piece) => Enqueue(isText: true, piece);

    public void Status(string line) => Enqueue(isText: false, $"\n[{line}]\n");

    public async Task<T> RelayDuringAsync<T>(Task<T> call)
    {
        var began = time.GetTimestamp();
        _ = call.ContinueWith(_ => _queued.Raise(), TaskScheduler.Default);
        while (!call.IsCompleted)
        {
            await _queued.WaitAsync(longestPause, CancellationToken.None);
            if (!await FlushAsync() && !call.IsCompleted)
                await notify(++_sent, $"\n[waiting, {Words.Span(time.GetElapsedTime(began))}]\n");
            await Task.WhenAny(call, Task.Delay(Spacing, time));
        }

        if (call.IsCompletedSuccessfully)
            await FlushAsync();
        return await call;
    }

    private void Enqueue(bool isText, string content)
    {
        lock (_lock)
        {
            if (_queue is [.., var last] && last.IsText == isText)
                last.Content.Append(content);
            else if (isText || _queue.Count < MostStatusLinesQueued)
                _queue.Add((isText, new(content)));

            // Raised under the lock. Otherwise a flush could take the piece first, and the late signal would send a heartbeat.
            _queued.Raise();
        }
    }

    private async Task<bool> FlushAsync()
    {
        List<string> batch;
        lock (_lock)
        {
            batch = _queue.ConvertAll(entry => entry.Content.ToString());
            _queue.Clear();
            _queued.Lower();
        }

        foreach (var text in batch)
        {
            var from = 0;
            while (from < text.Length)
            {
                var to = SafeText.Boundary(text, Math.Min(text.Length, from + LongestNotification));
                await notify(++_sent, text[from..to]);
                from = to;
            }
        }

        return batch.Count > 0;
    }
}
