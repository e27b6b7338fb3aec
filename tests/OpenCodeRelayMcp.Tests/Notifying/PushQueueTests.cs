using NSubstitute;
using OpenCodeRelayMcp.Watching;
using OpenCodeRelayMcp.Notifying;
using OpenCodeRelayMcp.Tests.Support;

namespace OpenCodeRelayMcp.Tests.Notifying;

public class PushQueueTests
{
    private readonly SkippingClock _clock = new();
    private readonly List<(double Second, Push Push)> _attempts = [];
    private readonly List<string> _warnings = [];

    [Fact]
    public void A_push_that_fails_is_retried_ever_later_under_one_id_and_then_given_up()
    {
        Run(alerts: 1, _ => new("it is down"));

        Assert.Equal([0, 1, 4, 13, 40, 121, 364, 664], _attempts.Select(attempt => attempt.Second));
        Assert.Single(_attempts.DistinctBy(attempt => attempt.Push.Id));
        Assert.Contains("given up", _warnings[^1]);
    }

    [Fact]
    public void The_receiver_s_own_delay_is_kept_and_a_refusal_is_not_retried()
    {
        Run(alerts: 2, attempt => attempt switch
        {
            1 => new("too many") { RetryAfter = TimeSpan.FromSeconds(90) },
            2 => new("forbidden", IsWorthRetrying: false),
            _ => null,
        });

        Assert.Equal([(0, "machine-0: finished"), (90, "machine-0: finished"), (90, "machine-1: finished")], _attempts.Select(attempt => (attempt.Second, attempt.Push.Title)));
    }

    [Fact]
    public void A_burst_becomes_a_summary_that_counts_every_event()
    {
        Run(alerts: 300, _ => null);

        var summary = Assert.Single(_attempts).Push;
        Assert.Equal("300 finished", summary.Title);
        Assert.EndsWith("285 more; instances lists them.", summary.Body);
    }

    [Fact]
    public async Task A_command_that_hangs_is_ended_with_its_children()
    {
        using var folder = new TempFolder();
        using var gate = new ShellGate();
        var channel = new CommandChannel($"{gate.Command} & echo $! >{folder.PathOf("child")}; wait", TimeSpan.FromSeconds(2));

        var failure = await channel.SendAsync(new PushText(withDetail: false).Test(), CancellationToken.None);

        Assert.Contains("was killed", failure.Reason);
        var child = int.Parse(await File.ReadAllTextAsync(folder.PathOf("child")), null);
        await Wait.Until(() => RunningProcess.Find(child) is null, "the command's child to end");
    }

    [Fact]
    public async Task Ntfy_s_Retry_After_is_read_and_a_long_push_stays_a_message()
    {
        using var receiver = new PushReceiver();
        receiver.AnswerNextWith("429 Too Many Requests", "Retry-After: 7");
        var channel = NtfyChannel.Read(new(name => name == "NOTIFY_URL" ? receiver.Url : null));
        var push = new PushText(withDetail: false).Test() with { Title = "=?UTF-8?B?eA==?= 😀", Body = string.Concat(Enumerable.Repeat("😀", 3_000)) };

        Assert.Equal(TimeSpan.FromSeconds(7), (await channel.SendAsync(push, CancellationToken.None)).RetryAfter);
        Assert.Null(await channel.SendAsync(push, CancellationToken.None));
        Assert.Equal(push.Title, receiver.Pushes[^1].Title);
        Assert.StartsWith(receiver.Pushes[^1].Body, push.Body, StringComparison.Ordinal);
    }

    /// <param name="answer">Given the number of the attempt.</param>
    private void Run(int alerts, Func<int, PushFailure> answer)
    {
        var channel = Substitute.For<IPushChannel>();
        channel.SendAsync(default, default).ReturnsForAnyArgs(call =>
        {
            _attempts.Add((_clock.Seconds, call.Arg<Push>()));
            return answer(_attempts.Count);
        });
        var queue = new PushQueue(channel, new(withDetail: false), _clock, _warnings.Add);
        for (var number = 0; number < alerts; number++)
            queue.Add(new(AlertKind.Finished, $"turn {number}", $"machine-{number}", TimeSpan.FromMinutes(1)));
        queue.Close();
        _clock.Run(async () =>
        {
            await queue.RunAsync(CancellationToken.None);
            return true;
        });
    }
}
