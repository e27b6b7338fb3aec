namespace EndToEnd.Tests.Links;

public class ClockTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1, With = ["+10m", "-10m"])]
    public async Task A_relay_clock_that_is_ten_minutes_off_changes_nothing(string version, string skew)
    {
        using var chat = await Chat.StartAsync(version);
        await chat.SendAsync("first");
        var settings = new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path, ["LOG_LEVEL"] = "info", ["FAKETIME_DONT_FAKE_MONOTONIC"] = "1", ["FAKETIME_FORCE_MONOTONIC_FIX"] = "0" };
        var skewed = chat.Own(await McpServerProcess.StartAsync(settings, "sh", "-c", Faketime.Script, skew, Programs.Server));
        var cut = chat.Proxy.CutAfterRequest("POST .*/prompt");
        var message = chat.Model.Script("On time.");

        (await chat.Begin("send", new { message }, skewed).ResultAsync()).Replies("On time.");
        await cut;
        (await chat.Begin("send", new { command = "greet", message = "Ada" }, skewed).ResultAsync()).Replies("echo: Say hello to Ada");

        Assert.Equal(1, chat.Model.AskCount(message));
        Assert.Equal(["first", message, "Say hello to Ada"], await chat.StoredPromptsAsync());
        Assert.Matches(@"updated \d+ s ago", (await chat.Begin("read", null, skewed).ResultAsync()).Text);
        Assert.InRange((DateTimeOffset.Parse(skewed.Stderr.Split(' ')[0], null) - DateTimeOffset.UtcNow).Duration().TotalMinutes, 8, 12);
    }
}
