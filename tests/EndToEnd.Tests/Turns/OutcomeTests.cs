namespace EndToEnd.Tests.Turns;

public class OutcomeTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task The_reply_has_no_reasoning_and_ends_with_one_line_of_facts(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var result = await chat.SendAsync(chat.Model.Script(
            new Step().Think("private ", "thought").Say("Looking.").Call(chat.Tools.Shell("echo one")), chat.Tools.Shell("echo two"), "It is 😀 待办."));

        result.Replies("Looking.\n\nIt is 😀 待办.");
        var shell = chat.IsV2 ? "shell" : "bash";
        Assert.Matches($@"\n\n\[finished · laptop-shop · session {chat.Session} · tools: {shell}×2 · (changed: .* · )?300 tokens in, 60 out, \$0.0018\]$", result.Text);
        Assert.Equal(result.Reply(), result.StreamedText());
        Assert.Contains($"[{shell}: echo two]", result.ProgressText);
        (await chat.ReadAsync(new { view = "full" })).Has("\"command\":\"echo one\"", "output:\ntwo", " UTC]").Lacks("thought");
        (await chat.ReadAsync()).Has($"> {shell}: echo one (done)", "00 tokens in").Lacks("output:");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_provider_error_gives_its_message_alone_and_does_not_leak_into_the_next_turn(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var failed = await chat.SendAsync(chat.Model.Script(new Step().Say("So far").Call(chat.Tools.Shell("true")), new Step().Fail(400, "Your credit is used up")));

        failed.Is("failed").Has("So far", "Failed: Your credit is used up.").Lacks("content-type", "responseBody", "    at ");
        (await chat.SendAsync("again")).Replies("echo: again");
        (await chat.ReadAsync()).Has("(failed: Your credit is used up)");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_retry_is_sat_out_or_reported_with_its_reason_and_next_attempt(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var recovered = await chat.SendAsync(chat.Model.Script(new Step().Fail(429, "Slow down", TimeSpan.FromSeconds(2), times: 1).Say("Recovered.")));
        recovered.Replies("Recovered.");

        var subtask = chat.Model.Script(new Step().Fail(429, "Quota is spent", TimeSpan.FromMinutes(10)));
        var stuck = await chat.SendAsync(chat.Model.Script(chat.Tools.Subagent(subtask)));
        stuck.Is("still running").Has("Retrying: Quota is spent. Next attempt (2) in 10 min");
        Assert.Contains("retrying", stuck.ProgressText);
        (await chat.ReadAsync()).Has("· retrying ·", "Quota is spent");
        (await chat.SendAsync(new { abort = true })).Is("aborted").Has("and 1 subagent");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task An_overflow_followed_by_compaction_ends_with_the_good_answer(string version)
    {
        using var chat = await Chat.StartAsync(version);
        await chat.SendAsync("earlier");
        var result = await chat.SendAsync(chat.Model.Script(new Step().Fail(400, "prompt is too long: 300000 tokens > 200000 maximum", times: 1).Say("It fits now.")));

        result.Replies("It fits now.");
        Assert.DoesNotContain(ScriptedModel.Title, result.ProgressText);
        (await chat.ReadAsync()).Has("[compaction ");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_session_stuck_on_an_unknown_model_says_so_and_can_be_mended(string version)
    {
        using var chat = await Chat.StartAsync(version);
        await chat.PromptDirectlyAsync("poison", new { model = new { providerID = "scripted", modelID = "gone" }, noReply = true });
        await Wait.Until(async () => (await chat.StoredPromptsAsync()).Contains("poison"), "the prompt to be stored");

        (await chat.SendAsync("hello")).Is("failed").Has("scripted/gone", "The prompt was delivered.");
        (await chat.SendAsync(new { message = "mended", model = "scripted/two" })).Replies("echo: mended");
    }

    [Fact]
    public async Task A_subagent_left_in_the_background_is_mentioned_and_its_report_can_be_read()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var gate = new Gate();
        var result = await chat.SendAsync(chat.Model.Script(chat.Tools.BackgroundSubagent(chat.Model.Script(new Step().WaitAt(gate).Say("Found it."))), "Started it."));

        result.Replies("Started it.").Has("1 subagent still running in the background");
        gate.Open();
        await chat.Model.AskedAsync("Found it.");
        (await chat.ReadAsync(new { wait_seconds = 60 })).Is("finished").Has("Found it.").Lacks("Started it.");
    }

    [Fact]
    public async Task Progress_keeps_coming_in_a_quiet_spell_and_a_cancelled_call_leaves_the_turn_running()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        var gate = new Gate();
        var call = chat.Begin("send", new { message = chat.Model.Script(new Step().Say("Before. ").WaitAt(gate).Say("After.")) });
        await call.WaitForProgressAsync("Before. ");
        await call.WaitForProgressAsync("[waiting, ");
        call.Cancel();

        (await chat.ReadAsync()).Has("· busy ·", "(in progress)");
        gate.Open();
        (await chat.ReadAsync(new { wait_seconds = 60 })).Replies("Before. After.");
    }
}
