using Microsoft.Extensions.Logging.Abstractions;
using NSubstitute;
using OpenCode.Client;
using OpenCodeRelayMcp.Monitoring;
using OpenCodeRelayMcp.Tests.Support;

namespace OpenCodeRelayMcp.Tests.Notifying;

/// <summary>One turn on an OpenCode 1 whose event stream says nothing, on a clock that skips ahead.</summary>
public class MonitoringTests
{
    private readonly SubstituteRelay _relay = new();
    private readonly List<(AlertKind Kind, double Second)> _alerts = [];
    private (double From, double To) _turn;
    private double _idleBeforeEnd;

    public MonitoringTests()
    {
        var openCode = _relay.OpenCode;
        openCode.Folders.SubscribeAsync(default).ReturnsForAnyArgs(_ => openCode.SubscribeAsync(default));
        openCode.Folders.ListAllSessionsAsync(default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync<IReadOnlyList<Session>>(HasBegun ? [Session] : []));
        openCode.GetSessionAsync(default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(Session));
        openCode.GetActivityAsync(default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(new Activity(IsRunning ? [new("ses_1")] : [], [])));
        openCode.GetMessagesAsync(default, default, default, default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(new MessagePage(NewestFirst(), null)));
    }

    private bool HasBegun => _relay.Clock.Seconds >= _turn.From;

    private bool IsRunning => HasBegun && _relay.Clock.Seconds < _turn.To - _idleBeforeEnd;

    private Session Session => new("ses_1", "A session", At(_turn.From));

    [Fact]
    public void The_poll_finds_a_turn_that_no_event_told_of_within_two_minutes()
    {
        Watch(turn: (10, 50));

        Assert.Equal([AlertKind.Finished], _alerts.Select(alert => alert.Kind));
        Assert.InRange(_alerts[0].Second, 50, 50 + 120);
    }

    [Fact]
    public void A_turn_that_is_first_seen_between_going_idle_and_storing_its_end_is_not_missed()
    {
        _idleBeforeEnd = 1;
        Watch(turn: (10, 100.5));

        Assert.Equal([AlertKind.Finished], _alerts.Select(alert => alert.Kind));
    }

    [Theory]
    [InlineData(10, 20)]
    [InlineData(-100, -1)]
    public void A_short_turn_and_an_old_one_are_not_announced(double from, double to)
    {
        Watch((from, to));

        Assert.Empty(_alerts);
    }

    [Fact]
    public void A_link_that_stays_down_is_announced_once_and_then_the_outcome_of_even_a_short_turn()
    {
        _relay.FailBetween(5, 400);
        Watch(turn: (-1, 8));

        Assert.Equal([AlertKind.LinkLost, AlertKind.Finished], _alerts.Select(alert => alert.Kind));
        Assert.InRange(_alerts[1].Second, 400, 415);
    }

    [Fact]
    public void An_idle_laptop_that_sleeps_is_no_news()
    {
        _relay.FailBetween(5, 400);
        Watch(turn: (-100, -1));

        Assert.Empty(_alerts);
    }

    private DateTimeOffset At(double second) => _relay.Clock.Start.AddSeconds(second);

    private Message[] NewestFirst()
    {
        var prompt = new Message("prompt", MessageKind.Prompt, At(_turn.From), []);
        var reply = new Message("reply", MessageKind.Reply, prompt.Created, []) { PromptId = prompt.Id, Completed = false };
        return [_relay.Clock.Seconds < _turn.To ? reply : reply with { Completed = true, Ending = new(EndingKind.Finished), Touched = At(_turn.To) }, prompt];
    }

    private void Watch((double From, double To) turn)
    {
        _turn = turn;
        var clock = _relay.Clock;
        var announcements = new Announcements(TimeSpan.FromSeconds(30), clock, alert => _alerts.Add((alert.Kind, clock.Seconds)));
        clock.Run(async () =>
        {
            var launcher = (await _relay.Registry.RefreshAsync(default)).Launchers[0];
            using var slots = new SemaphoreSlim(1);
            using var over = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
            over.CancelAfter(TimeSpan.FromMinutes(15));
            using var monitor = new ServerMonitor(_relay.Registry, launcher, announcements, slots, clock.GetUtcNow(), NullLogger.Instance);
            return await Assert.ThrowsAnyAsync<OperationCanceledException>(() => monitor.RunAsync(over.Token));
        });
    }
}
