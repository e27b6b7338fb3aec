namespace EndToEnd.Tests.Links;

public class ShortSoakTests
{
    [Theory, MemberData(nameof(Versions.Current), MemberType = typeof(Versions))]
    public async Task Nothing_is_lost_doubled_misdelivered_or_truncated(string version)
    {
        var report = await Soak.RunAsync(version, sends: 24, seed: 1);

        Assert.True(report.Complaints.Count == 0, string.Join("\n\n", report.Complaints));
        Assert.Equal(24, report.Sends);
        Assert.NotEqual(0, report.Cuts);
    }
}
