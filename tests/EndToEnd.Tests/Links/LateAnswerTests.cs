namespace EndToEnd.Tests.Links;

/// <summary>With no launcher, only OpenCode's answers to other requests show that its machine is awake.</summary>
public class LateAnswerTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task An_answer_that_is_lost_with_its_connection_is_asked_for_again(string version)
    {
        using Chat reading = await Chat.StartAsync(version), sending = await Chat.StartAsync(version);
        var losses = Task.WhenAll(reading.Proxy.SwallowAnswer("GET .*/message"), sending.Proxy.SwallowAnswer(@"POST \S*/session HTTP"));

        var results = await Task.WhenAll(reading.ReadAsync(), sending.SendAsync(new { session = "new", message = "again" }));

        await losses;
        results[0].Has(reading.Session, "(no messages)");
        Assert.DoesNotContain("is down", results[1].Replies("echo: again").ProgressText);
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task What_is_never_answered_is_named_and_a_running_turn_is_still_running(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var hurried = await chat.StartServerAsync(new() { ["CALL_TIMEOUT_MS"] = "8000" });
        var gate = new Gate();
        var running = chat.Begin("send", new { message = chat.Model.Script(new Step().Say("So far").WaitAt(gate)), wait_seconds = 12 });
        await running.WaitForProgressAsync("So far");

        chat.Proxy.AddHook(chunk => chunk.Direction == Direction.ToServer && chunk.Contains("/message?") ? Verdict.Drop : Verdict.Pass);

        (await chat.Begin("read", null, hurried).ResultAsync()).IsRefused($"{Chat.Name} is slow", "is awake", "/message in ").Lacks("asleep", "unreachable");
        Assert.Equal("So far", (await running.ResultAsync()).Is("still running").Has("may have got further", "/message in ").Reply());
        gate.Open();
    }

    [Fact]
    public async Task A_machine_that_answers_nothing_is_still_taken_to_be_asleep()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1, new() { ["SILENCE_TIMEOUT_MS"] = "1000" });
        chat.Proxy.GoSilent();

        (await chat.ReadAsync()).IsRefused("is unreachable", "answered nothing for 1 s", "may be asleep");
    }
}
