using OpenCodeRelayMcp.Following;

namespace OpenCodeRelayMcp.Tests.Following;

public class DeliveryTests
{
    private static readonly TimeSpan Later = Delivery.Settling;
    private static readonly Timeouts Usual = new();

    [Fact]
    public void Absence_is_counted_afresh_after_each_break()
    {
        var delivery = InDoubt(Resend.WhenSurelyAbsent);
        delivery.LinkBroke();
        delivery.NotFound(Later, Later, sessionIsBusy: false);
        Assert.False(delivery.ShouldSend);

        delivery.NotFound(Later * 2, Later * 2, sessionIsBusy: false);
        Assert.True(delivery.ShouldSend);
    }

    [Fact]
    public void The_time_to_prepare_files_adds_up_over_breaks_and_does_not_pass_while_OpenCode_is_blocked()
    {
        var delivery = InDoubt(Resend.WhenSurelyAbsent, toPrepare: Later * 3);
        delivery.NotFound(Later, Later * 100, sessionIsBusy: false);
        delivery.NotFound(Later * 101, Later * 101, sessionIsBusy: false);
        delivery.LinkBroke();
        delivery.NotFound(Later * 200, Later * 200, sessionIsBusy: false);
        Assert.False(delivery.ShouldSend);

        delivery.NotFound(Later * 201, Later * 201, sessionIsBusy: false);
        Assert.True(delivery.ShouldSend);
    }

    [Fact]
    public void A_command_in_doubt_is_never_sent_again_and_stays_in_doubt()
    {
        var delivery = InDoubt(Resend.Never);

        Assert.Null(delivery.NotFound(Later, Later, sessionIsBusy: false));
        var verdict = delivery.NotFound(Usual.Doubt, Usual.Doubt, sessionIsBusy: false);
        Assert.Equal((OutcomeKind.LinkLost, true), (verdict.Kind, verdict.MayStillStart));
        Assert.Equal((false, DeliveryState.InDoubt), (delivery.ShouldSend, delivery.State));
    }

    [Fact]
    public void A_lost_prompt_is_not_pushed_into_somebody_elses_turn()
    {
        var delivery = InDoubt(Resend.WhenSurelyAbsent);

        Assert.Contains("another prompt", delivery.NotFound(Later, Later, sessionIsBusy: true).Reason);
        Assert.Equal((false, DeliveryState.NotSent), (delivery.ShouldSend, delivery.State));
    }

    [Fact]
    public void A_repeat_that_never_left_does_not_clear_the_doubt_about_the_first()
    {
        var delivery = InDoubt(Resend.AtOnce);
        delivery.Sending();
        delivery.Failed(neverSent: true);

        Assert.Equal(DeliveryState.InDoubt, delivery.State);
    }

    private static Delivery InDoubt(Resend resend, TimeSpan toPrepare = default)
    {
        var delivery = new Delivery(resend, Usual) { ToPrepare = toPrepare };
        delivery.Sending();
        delivery.Failed(neverSent: false);
        Assert.Null(delivery.NotFound(TimeSpan.Zero, TimeSpan.Zero, sessionIsBusy: false));
        return delivery;
    }
}
