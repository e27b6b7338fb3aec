namespace EndToEnd.Tests.Turns;

public class SlowPluginTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_prompt_that_a_plugin_holds_is_waited_for_and_a_retry_does_not_double_it(string version)
    {
        var settings = new Variables { ["START_TIMEOUT_MS"] = "2000" };
        using Chat patient = await Customised.ChatAsync(version, settings), hasty = await Customised.ChatAsync(version, settings);
        using var gate = new ShellGate();
        var (first, second) = (patient.Model.Script("First."), hasty.Model.Script("Second."));
        var waiting = patient.Begin("send", new { message = Customised.HeldAt(gate, first) });
        await gate.ReachedAsync();

        // This call outlasts the time that a prompt has to start, so the other has then waited longer still.
        var arguments = new { message = Customised.HeldAt(gate, second), wait_seconds = 1 };
        (await hasty.SendAsync(arguments)).Is("still running").Has("was accepted, and may still start", "Do not send it again");
        (await hasty.ReadAsync()).Has("has not started yet");
        var retry = hasty.Begin("send", arguments with { wait_seconds = 60 });
        await retry.WaitForProgressAsync("has not started yet");
        gate.Open();

        (await waiting.ResultAsync()).Replies("First.");
        (await retry.ResultAsync()).Replies("Second.").Has("not sent again");
        Assert.Single(await hasty.StoredPromptsAsync());
        Assert.Equal(1, hasty.Model.AskCount(second));
    }

    [Fact]
    public async Task A_plugin_that_holds_back_the_acknowledgement_is_not_taken_for_a_sleeping_laptop()
    {
        using var chat = await Customised.ChatAsync(OpenCodeBinaries.V2);
        using var gate = new ShellGate();
        var call = chat.Begin("send", new { message = Customised.HeldAt(gate, chat.Model.Script("At last.")) });
        await gate.ReachedAsync();
        await Wait.Until(() => call.Progress.Count(notice => notice.Message.Contains("[waiting, ", StringComparison.Ordinal)) >= 2, "more than 10 s to pass");
        gate.Open();

        Assert.DoesNotContain("is down", (await call.ResultAsync()).Replies("At last.").ProgressText);
        Assert.Single(await chat.StoredPromptsAsync());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_cut_while_a_plugin_holds_the_prompt_does_not_double_it(string version)
    {
        using var chat = await Customised.ChatAsync(version);
        using var gate = new ShellGate();
        var cut = chat.Proxy.CutAfterRequest("POST .*/prompt");
        var marker = chat.Model.Script("Once.");
        var call = chat.Begin("send", new { message = Customised.HeldAt(gate, marker) });
        await cut;

        // By this sign of life, a prompt that could be resent would have been.
        await call.WaitForProgressAsync("[waiting, ");
        gate.Open();

        (await call.ResultAsync()).Replies("Once.");
        Assert.Single(await chat.StoredPromptsAsync());
        Assert.Equal(1, chat.Model.AskCount(marker));
    }

    [Fact]
    public async Task A_lost_prompt_that_a_plugin_might_have_is_left_in_doubt()
    {
        using var chat = await Customised.ChatAsync(OpenCodeBinaries.V1, new() { ["DOUBT_TIMEOUT_MS"] = "5000" });
        var cut = chat.Proxy.CutBeforeRequest("POST .*/prompt");

        (await chat.SendAsync("lost")).Is("link lost").Has("may or may not have been delivered", "was not sent again");
        await cut;
        Assert.Empty(await chat.StoredPromptsAsync());
    }

    [Fact]
    public async Task A_plugin_that_throws_fails_the_call_with_its_reason()
    {
        using var chat = await Customised.ChatAsync(OpenCodeBinaries.V1);

        (await chat.SendAsync("throw: now")).Is("failed").Has("the plugin broke");
        (await chat.SendAsync("throw: now")).Is("failed").Lacks("not sent again");
    }
}
