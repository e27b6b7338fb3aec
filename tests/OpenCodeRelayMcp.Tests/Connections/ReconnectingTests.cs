using NSubstitute;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tests.Support;
using OpenCodeRelayMcp.Transports;
using static OpenCodeRelayMcp.Tests.Support.SubstituteRelay;

namespace OpenCodeRelayMcp.Tests.Connections;

public class ReconnectingTests
{
    private readonly SubstituteRelay _relay = new();
    private readonly IProgressSink _progress = Substitute.For<IProgressSink>();

    private double Seconds => _relay.Clock.Seconds;

    [Theory]
    [InlineData(Fault.Refused, false, true, 5)]
    [InlineData(Fault.Silent, false, true, 30)]
    [InlineData(Fault.Refused, true, true, 45)]
    [InlineData(Fault.Unauthorized, true, true, 45)]
    [InlineData(Fault.Refused, true, false, 5)]
    [InlineData(Fault.Silent, true, false, 0)]
    public void An_outage_is_waited_out_for_as_long_as_the_policy_says(Fault fault, bool isUnderWay, bool callWaits, int seconds)
    {
        using var connection = Connect(isUnderWay, callWaits);
        _relay.Failure = () => fault;

        Assert.StartsWith($"it is {fault}", Assert.Throws<LinkLostException>(() => Ask(connection)).Reason, StringComparison.Ordinal);
        Assert.InRange(Seconds, seconds, seconds + 0.3);
    }

    [Fact]
    public void A_launch_is_followed_to_its_new_port_and_the_cut_is_announced_once()
    {
        using var connection = Connect(isUnderWay: true);
        _relay.FailBetween(0, 20);
        _relay.Registered = () => Seconds < 20 ? [] : [At(port: 2)];

        Assert.Equal(At(port: 2), Ask(connection).Endpoint);
        Assert.InRange(Seconds, 20, 20.3);
        _progress.Received(1).Status("the link to laptop is down; waiting for it");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_second_cut_gets_time_of_its_own_if_the_link_stood_while_an_answer_was_slow(bool isCheckSlow)
    {
        using var connection = Connect(isUnderWay: false);
        _relay.Failure = () => Seconds is < 1 or (>= 7 and < 11) ? Fault.Refused : null;
        _relay.OpenCode.IdentifyAsync(default).ReturnsForAnyArgs(_ => isCheckSlow ? AnswerSlowlyAsync(Shop) : _relay.AnswerAsync(Shop));

        _relay.Clock.Run(() => connection.RetryAsync(AnswerSlowlyAsync));

        Assert.InRange(Seconds, 11, 11.3);

        // As while OpenCode works on a picture: only its launcher gives signs of life, until the link is cut again.
        async Task<T> AnswerSlowlyAsync<T>(T answer)
        {
            if (Seconds is >= 1 and < 7)
            {
                await Task.Delay(TimeSpan.FromSeconds(7.01 - Seconds), _relay.Clock);
                connection.Instance.Link.Liveness.Heard();
            }

            return await _relay.AnswerAsync(answer);
        }
    }

    [Fact]
    public void A_cut_just_after_a_slow_check_got_through_has_time_of_its_own()
    {
        using var connection = Connect(isUnderWay: false);
        _relay.Failure = () => Seconds is < 1 or (>= 7 and < 11) ? Fault.Refused : null;
        _relay.OpenCode.IdentifyAsync(default).ReturnsForAnyArgs(_ => AnswerAsTheLinkIsCutAsync());

        _relay.Clock.Run(() => connection.RetryAsync(_relay.AnswerAsync));

        Assert.InRange(Seconds, 11, 11.3);

        async Task<Identity> AnswerAsTheLinkIsCutAsync()
        {
            if (Seconds is < 1 or >= 7)
                return await _relay.AnswerAsync(Shop);
            await Task.Delay(TimeSpan.FromSeconds(7.01 - Seconds), _relay.Clock);
            connection.Instance.Link.Liveness.Heard();
            return Shop;
        }
    }

    [Fact]
    public void Signs_of_life_do_not_prolong_the_wait_for_a_port_that_refuses()
    {
        using var connection = Connect(isUnderWay: false);
        _relay.Failure = () =>
        {
            connection.Instance.Link.Liveness.Heard();
            return Fault.Refused;
        };

        Assert.Throws<LinkLostException>(() => Ask(connection));
        Assert.InRange(Seconds, 5, 5.3);
    }

    [Fact]
    public void A_restarted_launch_ends_a_call_that_is_under_way()
    {
        using var connection = Connect(isUnderWay: true);
        _relay.FailBetween(0, 1);
        _relay.Registered = () => [At(port: 2, launch: "second")];

        Assert.Contains("was restarted", Assert.Throws<LinkLostException>(() => Ask(connection)).Reason);
        Assert.InRange(Seconds, 5, 5.3);
    }

    [Fact]
    public void A_restarted_launch_serves_a_call_that_had_not_begun()
    {
        using var connection = Connect(isUnderWay: false);
        _relay.FailBetween(0, 1);
        _relay.Registered = () => [At(port: 2, launch: "second")];

        Assert.Equal("second", Ask(connection).Endpoint.Launch);
    }

    [Fact]
    public void Another_OpenCode_on_the_port_is_never_taken_for_the_launch()
    {
        using var connection = Connect(isUnderWay: true);
        _relay.Identity = () => new("/work/blog", "blog-fingerprint");

        Assert.Contains("another OpenCode, in /work/blog", Assert.Throws<LinkLostException>(() => Ask(connection)).Reason);
    }

    [Fact]
    public void A_wrong_password_is_no_outage_before_the_call_is_under_way()
    {
        using var connection = Connect(isUnderWay: false);
        _relay.Failure = () => Fault.Unauthorized;

        Assert.Contains("OPENCODE_SERVER_PASSWORD", Assert.Throws<CallException>(() => Ask(connection)).Message);
        Assert.Equal(0, Seconds);
    }

    [Fact]
    public void An_outage_that_a_listing_saw_counts_against_the_next_call_until_it_is_over()
    {
        _relay.FailBetween(0, 70);
        var instance = Assert.Single(Survey().Findings).Instance;
        _relay.Clock.Advance(TimeSpan.FromSeconds(60));
        using var early = Connect(isUnderWay: false);
        Assert.Contains("for 60 s so far", Assert.Throws<LinkLostException>(() => Ask(early)).Reason);

        _relay.Clock.Advance(TimeSpan.FromSeconds(10));
        using var late = Connect(isUnderWay: false);
        Ask(late);
        Assert.Null(instance.UnreachableSince);
    }

    [Theory]
    [InlineData(8, 10)]
    [InlineData(13, 13)]
    public void A_cut_that_ended_while_the_call_waited_for_a_lock_does_not_count_against_it(int secondCutEnds, int answeredAt)
    {
        _relay.Registered = () => Seconds is (>= 1 and < 2) || (Seconds >= 9 && Seconds < secondCutEnds) ? [] : [At(port: 1)];
        RefreshAt(0);
        RefreshAt(1);
        using var connection = Connect(isUnderWay: false);
        RefreshAt(2);
        _relay.Clock.Advance(TimeSpan.FromSeconds(8));

        Ask(connection);

        Assert.InRange(Seconds, answeredAt, answeredAt + 0.3);

        void RefreshAt(int second)
        {
            _relay.Clock.Advance(TimeSpan.FromSeconds(second - Seconds));
            _relay.Clock.Run(() => _relay.Registry.RefreshAsync(CancellationToken.None));
        }
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public void A_listing_learns_what_is_gone_without_reading_the_registry_again(bool isGone, int listed)
    {
        _relay.Registered = () => [At(port: 1) with { Route = new RefusingRoute(isGone) }];
        _relay.Failure = () => Fault.Refused;

        Assert.Equal(listed, Survey().Findings.Count);
        Assert.Single(_relay.Transport.ReceivedCalls());
    }

    private Survey Survey() => _relay.Clock.Run(() => _relay.Registry.SurveyAsync(CancellationToken.None));

    private InstanceConnection Connect(bool isUnderWay, bool callWaits = true)
    {
        TimeSpan? wait = callWaits ? TimeSpan.FromSeconds(300) : null;
        var connection = _relay.Clock.Run(() => InstanceConnection.OpenAsync(_relay.Registry, Name, wait, _progress, CancellationToken.None));
        if (isUnderWay)
            connection.AttachTo(Ask(connection));
        return connection;
    }

    /// <returns>The instance that answered.</returns>
    private Instance Ask(InstanceConnection connection) =>
        _relay.Clock.Run(() => connection.RetryAsync(instance => instance.AskAsync(_ => _relay.AnswerAsync(instance), connection.Token)));

    private sealed record RefusingRoute(bool IsGone) : IRoute
    {
        public Uri BaseUrl => At(port: 1).Route.BaseUrl;

        public ValueTask<Stream> ConnectAsync(CancellationToken cancellation) => throw new NotSupportedException();

        public ValueTask<bool> PruneAsync(CancellationToken cancellation) => new(IsGone);
    }
}
