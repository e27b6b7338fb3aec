namespace EndToEnd.Tests.Turns;

public class RandomTurnTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task What_is_told_of_a_random_turn_is_what_OpenCode_and_the_model_saw(string version)
    {
        var report = await RandomTurns.RunAsync(version, Enumerable.Range(1, 3));

        Assert.True(report.Complaints.Count == 0, string.Join("\n\n", report.Complaints));
        Assert.Equal(3, report.Outcomes.Values.Sum());
    }
}
