namespace EndToEnd.Tests.Links;

public class ShortSoakTests
{
    [Theory, Trait("Suite", "Slow")]
    [InlineData(OpenCodeBinaries.V1, Traits = ["Extra", "Ci"])]
    [InlineData(OpenCodeBinaries.V2)]
    public async Task Nothing_is_lost_doubled_misdelivered_truncated_or_misannounced(string version)
    {
        var report = await Soak.RunAsync(version, rounds: 24, seed: 1);

        Assert.True(report.Complaints.Count == 0, string.Join("\n\n", report.Complaints));
        Assert.InRange(report.Sends, 24 + 4, 2 * 24);
        Assert.InRange(report.Events, 24, 2 * 24);
        Assert.NotEqual(0, report.Cuts);
        Assert.NotEqual(0, report.FailedRequests);
        Assert.NotEqual(0, report.WithPictures);
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task Nor_is_anything_when_each_message_has_a_large_picture(string version)
    {
        var report = await Soak.RunAsync(version, rounds: 16, seed: 1, isHeavy: true);

        Assert.True(report.Complaints.Count == 0, string.Join("\n\n", report.Complaints));
        Assert.Equal(report.Sends, report.WithPictures);
        Assert.NotEqual(0, report.Cuts);
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task Nor_is_anything_through_the_gateway_whose_server_is_killed(string version)
    {
        var report = await Soak.RunAsync(version, rounds: 200, seed: 1, throughGateway: true);

        Assert.True(report.Complaints.Count == 0, string.Join("\n\n", report.Complaints));
        Assert.NotEqual(0, report.Cuts);
        Assert.NotEqual(0, report.Doubts);
    }
}
