using OpenCodeConnected.Registering;

namespace OpenCodeConnected.Tests.Registering;

public sealed class RetryPausesTests
{
    [Fact]
    public void However_often_a_working_link_is_cut_the_next_attempt_is_prompt() =>
        Assert.All(Pauses(FailureKind.Unreachable, TimeSpan.FromSeconds(1)), pause => Assert.InRange(pause, 0.01, 0.4));

    [Fact]
    public void A_relay_that_is_down_is_tried_eagerly_and_then_at_a_capped_and_jittered_pace()
    {
        var pauses = Pauses(FailureKind.Unreachable);

        Assert.All(pauses[..30], pause => Assert.InRange(pause, 0.05, 1));
        Assert.All(pauses[40..], pause => Assert.InRange(pause, 7.5, 15));
        Assert.True(pauses[40..].Distinct().Count() > 1000);
    }

    [Fact]
    public void A_rejected_login_is_never_hammered()
    {
        var pauses = Pauses(FailureKind.Refused);

        Assert.All(pauses, pause => Assert.InRange(pause, 1, 60));
        Assert.True(pauses[..10].Sum() > 180);
    }

    [Fact]
    public void A_taken_port_is_retried_at_once_but_a_relay_that_refuses_all_ports_is_not()
    {
        var pauses = Pauses(FailureKind.PortRefused);

        Assert.True(pauses[..3].Sum() < 0.2);
        Assert.All(pauses[3..], pause => Assert.InRange(pause, 8, 60));
    }

    [Fact]
    public void Registering_forgives_earlier_failures()
    {
        var pauses = new RetryPauses();
        for (var i = 0; i < 100; i++)
            pauses.After(FailureKind.Unreachable, null);

        pauses.After(FailureKind.Unreachable, RetryPauses.StableRun);

        Assert.InRange(pauses.After(FailureKind.Unreachable, null).TotalSeconds, 0, 0.1);
    }

    private static double[] Pauses(FailureKind kind, TimeSpan? registeredFor = null)
    {
        var pauses = new RetryPauses();
        return [.. Enumerable.Range(0, 5000).Select(_ => pauses.After(kind, registeredFor).TotalSeconds)];
    }
}
