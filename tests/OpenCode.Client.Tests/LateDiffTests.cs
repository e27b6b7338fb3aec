namespace OpenCode.Client.Tests;

/// <summary>OpenCode 1 stores a turn's diff a moment after the turn has ended. A stand-in makes that moment last.</summary>
public class LateDiffTests
{
    [Theory]
    [InlineData(0, "early.txt", "late.txt")]
    [InlineData(3_600, "early.txt")]
    public async Task A_diff_that_lacks_a_step_s_file_is_asked_for_again_only_just_after_the_turn(int secondsAgo, params string[] expected)
    {
        var asked = 0;
        using var standIn = new StandIn(async (_, stream) =>
        {
            string[] files = ++asked == 1 ? ["early.txt"] : ["early.txt", "late.txt"];
            var diffs = files.Select(file => new { file, before = "", after = "x\n", additions = 1, deletions = 0 });
            await stream.WriteAsync(StandIn.Response(System.Text.Json.JsonSerializer.Serialize(new { info = new { summary = new { diffs } } })));
        });
        using var link = new Link(new($"http://127.0.0.1:{standIn.Port}"), credentials: null);
        var client = await Dialects.PresumeAsync(link, OpenCodeBinaries.V1, "/shop", FolderScope.Own, default);
        var reply = new Message("msg_2", MessageKind.Reply, DateTimeOffset.UtcNow.AddSeconds(-secondsAgo), [])
        {
            PromptId = "msg_1",
            ChangedFiles = ["early.txt", "late.txt"],
        };

        var changes = await client.GetChangesAsync("ses_1", [reply], default);

        Assert.Equal(expected, changes.Select(change => change.Path));
    }
}
