using NSubstitute;
using OpenCode.Client;
using OpenCode.Client.V2;
using OpenCodeRelayMcp.Watching;
using OpenCodeRelayMcp.Tests.Support;

namespace OpenCodeRelayMcp.Tests.Watching;

/// <summary>One turn on an OpenCode 1 whose event stream says nothing, on a clock that skips ahead.</summary>
public class WatcherTests
{
    private readonly SubstituteRelay _relay = new();
    private readonly List<(AlertKind Kind, double Second)> _alerts = [];
    private (double From, double To) _turn;
    private double _idleBeforeEnd;
    private Func<Retry> _retry = () => null;
    private Func<int> _stepsDone = () => 0;

    public WatcherTests()
    {
        var openCode = _relay.OpenCode;
        openCode.Folders.SubscribeAsync(default).ReturnsForAnyArgs(_ => openCode.SubscribeAsync(default));
        openCode.Folders.ListAllSessionsAsync(default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync<IReadOnlyList<Session>>(HasBegun ? [Session] : []));
        openCode.GetSessionAsync(default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(Session));
        openCode.GetActivityAsync(default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(new Activity(IsRunning ? [new("ses_1", _retry())] : [], [])));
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

    [Theory]
    [InlineData(Fault.Unreachable, 5, false)]
    [InlineData(Fault.Unreachable, 0.1, true)]
    [InlineData(Fault.Late, 5, true)]
    public void Looks_that_keep_failing_are_no_lost_link_if_it_stands_between_cuts(Fault fault, double secondsPerLook, bool isLost)
    {
        _relay.OpenCode.Folders.ListAllSessionsAsync(default, default).ReturnsForAnyArgs(_ => ListAsync());
        Watch(turn: (-1, 300));

        Assert.Equal(isLost ? [AlertKind.LinkLost, AlertKind.Finished] : [AlertKind.Finished], _alerts.Select(alert => alert.Kind));

        async Task<IReadOnlyList<Session>> ListAsync()
        {
            if (_relay.Clock.Seconds is < 5 or > 200)
                return [Session];
            await Task.Delay(TimeSpan.FromSeconds(secondsPerLook), _relay.Clock);
            _relay.Registry.Current.Launchers[0].Link.Liveness.Heard();
            throw new OpenCodeException(fault, $"it is {fault}");
        }
    }

    [Fact]
    public void An_idle_laptop_that_sleeps_is_no_news()
    {
        _relay.FailBetween(5, 400);
        Watch(turn: (-100, -1));

        Assert.Empty(_alerts);
    }

    [Fact]
    public void Retries_that_last_five_minutes_are_announced_once()
    {
        _retry = () => new("overloaded", Attempt: (int)_relay.Clock.Seconds / 30, Next: At((((int)_relay.Clock.Seconds / 30) + 1) * 30));
        Watch(turn: (-1, 800));

        Assert.Equal([AlertKind.Stalled, AlertKind.Finished], _alerts.Select(alert => alert.Kind));
        Assert.InRange(_alerts[0].Second, 300, 325);
    }

    [Theory, InlineData(1), InlineData(2)]
    public void Steps_that_each_need_retries_are_no_stall(int attemptThatIsSeenLater)
    {
        _stepsDone = () => (int)_relay.Clock.Seconds / 20;
        _retry = () => _relay.Clock.Seconds is > 30 and < 400
            ? null
            : new("overloaded", Attempt: _stepsDone() < 2 ? 1 : attemptThatIsSeenLater, Next: At(_relay.Clock.Seconds + 2));
        Watch(turn: (-1, 800));

        Assert.Equal([AlertKind.Finished], _alerts.Select(alert => alert.Kind));
    }

    [Fact]
    public void A_look_that_OpenCode_turns_down_for_minutes_loses_no_turn()
    {
        _relay.OpenCode.GetMessagesAsync(default, default, default, default, default).ReturnsForAnyArgs(_ => _relay.Clock.Seconds is > 40 and < 400
            ? Task.FromException<MessagePage>(new OpenCodeException(Fault.Rejected, "it answered HTTP 500"))
            : Task.FromResult(new MessagePage(NewestFirst(), null)));
        Watch(turn: (-1, 50));

        Assert.Equal([AlertKind.Finished], _alerts.Select(alert => alert.Kind));
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_turn_that_ends_between_the_status_and_the_messages_still_waits_for_its_subagent(bool wasBusy)
    {
        var (openCode, hasBeenRead) = (_relay.OpenCode, false);
        _stepsDone = () => 1;
        openCode.TurnRules.Returns(V2TurnRules.Instance);
        openCode.GetSessionAsync("ses_2", default).ReturnsForAnyArgs(call =>
            _relay.AnswerAsync(call.Arg<string>() == "ses_2" ? Session with { Id = "ses_2", ParentId = "ses_1" } : Session));
        openCode.GetMessagesAsync(default, default, default, default, default).ReturnsForAnyArgs(_ =>
        {
            hasBeenRead = true;
            Message end = new("end", MessageKind.End, At(_turn.To), []) { Ending = new(EndingKind.Finished) };
            return _relay.AnswerAsync(new MessagePage([end, .. NewestFirst()], null));
        });
        openCode.GetActivityAsync(default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(hasBeenRead
            ? new Activity(_relay.Clock.Seconds < 400 ? [new("ses_2", null)] : [], [])
            : new Activity(wasBusy && _relay.Clock.Seconds > 50 ? [new("ses_1", null)] : [], [])));
        Watch(turn: (10, 50));

        Assert.Equal([AlertKind.Finished], _alerts.Select(alert => alert.Kind));
        Assert.InRange(_alerts[0].Second, 400, 520);
    }

    [Fact]
    public void The_watcher_of_a_launcher_that_another_has_replaced_ends()
    {
        _turn = (-100, -1);
        var clock = _relay.Clock;
        _relay.Registered = () => [SubstituteRelay.At(port: 1, launch: $"{(int)clock.Seconds / 10}") with { Directory = $"/work/{(int)clock.Seconds / 10}" }];
        var fleet = new FleetWatcher(_relay.Registry, new(TimeSpan.Zero, clock, _ => { }));

        RunFor(TimeSpan.FromSeconds(109), over => fleet.RunAsync(_ => { }, _ => { }, over));

        Assert.Equal(1, fleet.ServerCount);
    }

    private DateTimeOffset At(double second) => _relay.Clock.Start.AddSeconds(second);

    private Message[] NewestFirst()
    {
        var prompt = new Message("prompt", MessageKind.Prompt, At(_turn.From), []);
        var calls = Enumerable.Range(0, _stepsDone()).Select(step => new ToolPart($"{step}", "bash", ToolStatus.Done, "", "", ""));
        var reply = new Message("reply", MessageKind.Reply, prompt.Created, [.. calls]) { PromptId = prompt.Id, Completed = false };
        return [_relay.Clock.Seconds < _turn.To ? reply : reply with { Completed = true, Ending = new(EndingKind.Finished), Touched = At(_turn.To) }, prompt];
    }

    private void Watch((double From, double To) turn)
    {
        _turn = turn;
        var clock = _relay.Clock;
        var announcements = new Announcements(TimeSpan.FromSeconds(30), clock, alert => _alerts.Add((alert.Kind, clock.Seconds)));
        using var slots = new SemaphoreSlim(1);
        RunFor(TimeSpan.FromMinutes(15), async over =>
        {
            var launcher = (await _relay.Registry.RefreshAsync(default)).Launchers[0];
            await new ServerWatcher(_relay.Registry, launcher, announcements, slots, clock.GetUtcNow()).RunAsync(over);
        });
    }

    private void RunFor(TimeSpan time, Func<CancellationToken, Task> run) => _relay.Clock.Run(async () =>
    {
        using var over = new CancellationTokenSource(Timeout.InfiniteTimeSpan, _relay.Clock);
        over.CancelAfter(time);
        return await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run(over.Token));
    });
}
