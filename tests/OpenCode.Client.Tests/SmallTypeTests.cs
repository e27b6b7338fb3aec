namespace OpenCode.Client.Tests;

public class SmallTypeTests
{
    [Fact]
    public void Pauses_grow_to_their_limit_stay_there_and_start_over()
    {
        var pauses = new Backoff(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(20), factor: 3);

        var seconds = Enumerable.Range(0, 5_000).Select(_ => pauses.Next().TotalSeconds).ToList();
        pauses.Reset();

        Assert.Equal([1, 3, 9, 20], seconds.Distinct());
        Assert.Equal(1, pauses.Next().TotalSeconds);
    }

    [Fact]
    public void A_full_map_keeps_its_newer_half()
    {
        var map = new RecentMap<int, string>(4);

        Assert.All(Enumerable.Range(1, 4), key => Assert.True(map.Set(key, "first")));
        Assert.False(map.Set(4, "second"));
        map.Set(5, "first");

        Assert.Equal(["3 first", "4 second", "5 first"], map.Entries.Select(entry => $"{entry.Key} {entry.Value}"));
    }
}
