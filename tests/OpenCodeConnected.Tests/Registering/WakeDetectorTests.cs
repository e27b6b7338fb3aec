using Microsoft.Extensions.Time.Testing;
using OpenCodeConnected.Registering;

namespace OpenCodeConnected.Tests.Registering;

public sealed class WakeDetectorTests
{
    [Fact]
    public void A_jump_of_the_wall_clock_between_two_ticks_is_a_wake()
    {
        var time = new FakeTimeProvider();
        using var watch = new WakeDetector(time);
        var first = watch.Next;
        for (var second = 0; second < 60; second++)
            time.Advance(TimeSpan.FromSeconds(1));
        Assert.False(first.IsCancellationRequested);

        time.AdjustTime(time.GetUtcNow().AddHours(8));
        time.Advance(TimeSpan.FromSeconds(1));

        Assert.True(first.IsCancellationRequested);
        Assert.False(watch.Next.IsCancellationRequested);
    }
}
