using System.Threading.Channels;
using OpenCode.Client;
using OpenCodeRelayMcp.Watching;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Notifying;

/// <summary>Sends alerts down one channel in the background: in order, with retries, and a burst as one summary.</summary>
/// <param name="warn">Told of each failure, as a sentence.</param>
internal sealed class PushQueue(IPushChannel channel, PushText text, TimeProvider time, Action<string> warn)
{
    public const int MostAttempts = 8;

    /// <summary>So many pushes go out one by one within <see cref="Window"/>. The rest wait for its end, and go as one.</summary>
    public const int MostInWindow = 4;

    private const int MostWaiting = 10_000;

    public static readonly TimeSpan Window = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromDays(1);

    private readonly Channel<Alert> _waiting = Channel.CreateBounded<Alert>(
        new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly Queue<DateTimeOffset> _sentInWindow = [];

    public void Add(Alert alert) => _waiting.Writer.TryWrite(text.Trimmed(alert));

    /// <summary>Makes <see cref="RunAsync"/> return once what is waiting has been sent.</summary>
    public void Close() => _waiting.Writer.TryComplete();

    public async Task RunAsync(CancellationToken cancellation)
    {
        while (await _waiting.Reader.WaitToReadAsync(cancellation))
        {
            while (_sentInWindow.TryPeek(out var sent) && time.GetUtcNow() - sent >= Window)
                _sentInWindow.Dequeue();
            var room = MostInWindow - _sentInWindow.Count;
            if (room <= 0)
                await Task.Delay(Durations.Max(_sentInWindow.Peek() + Window - time.GetUtcNow(), TimeSpan.Zero), time, cancellation);

            var batch = Take(_waiting.Reader.Count > room ? MostWaiting : 1);
            await SendAsync(batch is [var only] ? text.Of(only) : text.Summary(batch), cancellation);
            _sentInWindow.Enqueue(time.GetUtcNow());
        }
    }

    private List<Alert> Take(int most)
    {
        List<Alert> taken = [];
        while (taken.Count < most && _waiting.Reader.TryRead(out var alert))
            taken.Add(alert);
        return taken;
    }

    private async Task SendAsync(Push push, CancellationToken cancellation)
    {
        var pauses = new Backoff(TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(5), factor: 3);
        for (var attempt = 1; await channel.SendAsync(push, cancellation) is { } failure; attempt++)
        {
            var asked = Durations.Min(failure.RetryAfter ?? TimeSpan.Zero, LongestRetryAfter);
            if (!failure.IsWorthRetrying || attempt == MostAttempts)
            {
                warn($"{channel.Name} failed, and push {push.Id} is given up: {failure.Reason}.");

                // The wait that the receiver asked for holds for the next push too.
                await Task.Delay(Durations.Max(asked, TimeSpan.Zero), time, cancellation);
                return;
            }

            var pause = Durations.Max(pauses.Next(), asked);
            warn($"{channel.Name} failed, and is tried again in {Words.Span(pause)}: {failure.Reason}.");
            await Task.Delay(pause, time, cancellation);
        }
    }
}
