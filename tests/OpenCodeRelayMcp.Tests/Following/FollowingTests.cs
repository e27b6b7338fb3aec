using NSubstitute;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tests.Support;

namespace OpenCodeRelayMcp.Tests.Following;

/// <summary>A whole <c>send</c> to an OpenCode 1 whose turns take 20 s, and whose event stream says nothing.</summary>
public class FollowingTests
{
    private const string SessionId = "ses_1";
    private const double TurnSeconds = 20;

    private readonly SubstituteRelay _relay = new();
    private readonly SendDispatcher _dispatcher;
    private readonly List<Prompt> _sent = [];
    private Func<Task> _receive;
    private double _storedAt = double.MaxValue;
    private bool _startsTurn = true;

    public FollowingTests()
    {
        var openCode = _relay.OpenCode;
        IReadOnlyList<Session> sessions = [new(SessionId, "A session", default)];
        openCode.ListSessionsAsync(default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(sessions));
        openCode.GetActivityAsync(default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(new Activity(IsRunning ? [new(SessionId)] : [], [])));
        openCode.GetMessagesAsync(default, default, default, default, default).ReturnsForAnyArgs(_ => _relay.AnswerAsync(new MessagePage(NewestFirst(), null)));
        openCode.PromptAsync(default, default, default).ReturnsForAnyArgs(call =>
        {
            _sent.Add(call.Arg<Prompt>());
            return _receive();
        });
        _receive = () => Store(afterSeconds: 0);
        _dispatcher = new(_relay.Registry, new UnstartedPrompts(_relay.Clock, outlivesCalls: true));
    }

    private double Seconds => _relay.Clock.Seconds;

    private bool IsRunning => _startsTurn && Seconds >= _storedAt && Seconds < _storedAt + TurnSeconds;

    [Fact]
    public void The_poll_finds_the_end_of_a_turn_without_any_event()
    {
        AssertFinished(Send(), timesSent: 1);
        Assert.InRange(Seconds, TurnSeconds, TurnSeconds + 5);
    }

    [Fact]
    public void A_turn_that_ends_during_a_cut_is_read_afterwards()
    {
        _relay.FailBetween(5, 40);

        AssertFinished(Send(), timesSent: 1);
    }

    [Fact]
    public void A_link_that_stays_down_is_reported_with_the_prompt_delivered()
    {
        _relay.FailBetween(5, double.MaxValue);

        var outcome = Send();

        Assert.Equal((OutcomeKind.LinkLost, DeliveryState.Delivered), (outcome.Verdict.Kind, outcome.Delivery));
        Assert.InRange(Seconds, 50, 55);
    }

    [Fact]
    public void A_retry_joins_the_turn_that_outlasted_the_first_call()
    {
        Assert.Equal(OutcomeKind.StillRunning, Send(waitSeconds: 5).Verdict.Kind);
        Assert.Throws<SessionBusyException>(() => Send("Something else"));

        AssertFinished(Send(), timesSent: 1);
    }

    [Fact]
    public void A_prompt_whose_answer_was_lost_is_not_sent_again()
    {
        _receive = () =>
        {
            Store(afterSeconds: 0);
            return BreakLink();
        };

        AssertFinished(Send(), timesSent: 1);
    }

    [Fact]
    public void A_prompt_that_was_lost_is_sent_again_once_it_cannot_be_on_its_way()
    {
        _receive = () => _sent.Count == 1 ? BreakLink() : Store(afterSeconds: 0);

        AssertFinished(Send(), timesSent: 2);
        Assert.True(_storedAt >= Delivery.Settling.TotalSeconds);
    }

    [Fact]
    public void A_prompt_that_a_plugin_could_be_holding_is_never_sent_again()
    {
        _relay.OpenCode.MayDelayPromptsAsync(default).ReturnsForAnyArgs(true);
        _receive = BreakLink;

        var outcome = Send();

        Assert.Equal((OutcomeKind.LinkLost, DeliveryState.InDoubt, true), (outcome.Verdict.Kind, outcome.Delivery, outcome.Verdict.MayStillStart));
        Assert.Single(_sent);
    }

    [Fact]
    public void A_prompt_that_is_slow_to_be_stored_is_neither_failed_nor_doubled()
    {
        _receive = () => Store(afterSeconds: 120);

        Assert.Equal(new(OutcomeKind.StillRunning, "it has not started yet") { MayStillStart = true }, Send(waitSeconds: 50).Verdict);
        AssertFinished(Send(), timesSent: 1);
    }

    [Fact]
    public void A_prompt_that_never_starts_is_reported_although_the_link_is_cut_every_few_seconds()
    {
        _startsTurn = false;
        for (var cut = 4; cut < 300; cut += 5)
            _relay.FailBetween(cut, cut + 1);

        Assert.Contains("no turn had started", Send().Verdict.Reason, StringComparison.Ordinal);
        Assert.InRange(Seconds, 10, 60);
    }

    [Fact]
    public void A_short_wait_on_a_slow_link_still_learns_that_a_turn_has_broken_off()
    {
        Send(waitSeconds: 1);
        _relay.OpenCode.GetActivityAsync(default).ReturnsForAnyArgs(async _ =>
        {
            await Task.Delay(TimeSpan.FromSeconds(0.9), _relay.Clock);
            return new Activity([], []);
        });

        var outcome = _relay.Clock.Run(async () =>
        {
            using var connection = await InstanceConnection.OpenAsync(_relay.Registry, SubstituteRelay.Name, TimeSpan.FromSeconds(0.1), NoProgress.Instance, default);
            return await new LatestTurnFollower(connection, new(_relay.Clock, outlivesCalls: true)).FollowAsync(null);
        });

        Assert.Equal((OutcomeKind.Failed, true), (outcome.Verdict.Kind, outcome.Verdict.MayRunElsewhere));
    }

    private static Task BreakLink() => Task.FromException(new OpenCodeException(Fault.Unreachable, "the link broke"));

    private Task Store(double afterSeconds)
    {
        _storedAt = Seconds + afterSeconds;
        return Task.CompletedTask;
    }

    private Message[] NewestFirst()
    {
        if (Seconds < _storedAt)
            return [];
        var created = _relay.Clock.Start.AddSeconds(_storedAt);
        var prompt = new Message("prompt", MessageKind.Prompt, created, [new TextPart("prompt/0", _sent[0].Text)]) { Mark = _sent[0].Mark };
        var reply = new Message("reply", MessageKind.Reply, created, []) { PromptId = prompt.Id, Completed = false };
        if (!IsRunning)
            reply = reply with { Parts = [new TextPart("reply/0", "Done.")], Completed = true, Ending = new(EndingKind.Finished) };
        return _startsTurn ? [reply, prompt] : [prompt];
    }

    private Outcome Send(string text = "Fix the cart", int waitSeconds = 300)
    {
        var order = new PromptOrder(null, PromptKind.Text, text, null, null, null);
        return _relay.Clock.Run(() =>
            _dispatcher.SendAsync(SubstituteRelay.Name, order, TimeSpan.FromSeconds(waitSeconds), NoProgress.Instance, CancellationToken.None));
    }

    private void AssertFinished(Outcome outcome, int timesSent) =>
        Assert.Equal((OutcomeKind.Finished, "Done.", timesSent), (outcome.Verdict.Kind, outcome.Reply, _sent.Count));
}
