namespace EndToEnd.Tests.Turns;

public class CommandTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Commands_run_by_name_and_a_leading_slash_is_only_text(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        (await chat.SendAsync(new { session = "new", message = "/greet Ada" })).Replies("echo: /greet Ada");
        (await chat.SendAsync(new { command = "greet", message = "Ada" })).Replies("echo: Say hello to Ada");

        var gate = new Gate();
        var slow = chat.Model.Script(new Step().WaitAt(gate).Say("Late."));
        (await chat.SendAsync(new { command = "/greet", message = slow, wait_seconds = 0 })).Is("still running");
        gate.Open();
        (await chat.ReadAsync(new { wait_seconds = 60 })).Replies("Late.");

        var audit = chat.Model.Script("Audited.");
        (await chat.SendAsync(new { command = "audit", message = audit })).Is("finished");
        await chat.Model.AskedAsync(audit);
        await chat.Server.CallAsync("instances", new { wait_seconds = 60 });
        (await chat.ListAsync()).Has(": idle");
        (await chat.Server.CallAsync("instances", new { instance = "shop" }))
            .Has("Recent sessions:", "  build", "  plan", "greet: Greets someone", "Models: scripted/one, scripted/two").Lacks(Sandbox.ApiKey, "  general", "  title");
    }

    [Fact]
    public async Task A_custom_tool_shows_like_a_built_in_one()
    {
        using var chat = await Customised.ChatAsync(OpenCodeBinaries.V1);

        var result = (await chat.SendAsync(chat.Model.Script(new ToolCall("deploy", new { target = "staging" })))).Is("finished").Has("tools: deploy");
        Assert.Contains("[deploy: staging]", result.ProgressText);
        (await chat.ReadAsync(new { view = "full" })).Has("> deploy (done)", "output:\ndeployed");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Undo_and_redo_move_one_turn_at_a_time(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        await chat.SendAsync(new { session = "new", message = "one" });
        (await chat.SendAsync(new { command = "redo" })).IsRefused("no undone turn");
        await chat.SendAsync("two");

        (await chat.SendAsync(new { command = "undo" })).Has("Undid the turn \"two\"");
        (await chat.SendAsync(new { command = "undo" })).Has("Undid the turn \"one\"");
        (await chat.SendAsync(new { command = "undo" })).IsRefused("no turn to undo");
        (await chat.SendAsync(new { command = "redo" })).Has("Redid the turn \"one\"");
        (await chat.ReadAsync()).Has("echo: one").Lacks("echo: two");
        (await chat.SendAsync(new { command = "redo" })).Has("Redid the turn \"two\"");
        (await chat.ReadAsync(new { wait_seconds = 5 })).Replies("echo: two");

        await chat.SendAsync(new { command = "undo" });
        (await chat.SendAsync(new { command = "greet", message = "three" })).Replies("echo: Say hello to three");
        (await chat.ReadAsync()).Has("echo: one", "three").Lacks("echo: two", "undone");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_fork_keeps_history_and_agent_and_a_compaction_is_no_reply(string version)
    {
        using var chat = await Chat.StartAsync(version);
        (await chat.SendAsync(new { command = "compact" })).IsRefused("nothing to compact");
        await chat.SendAsync(new { message = "original", agent = "plan" });

        var fork = (await chat.SendAsync(new { command = "fork", message = "branch" })).Replies("echo: branch").SessionId();
        (await chat.ReadAsync(new { session = fork })).Has("echo: original", "agent plan");
        Assert.Equal(["original"], await chat.StoredPromptsAsync());
        Assert.NotEqual(chat.Session, (await chat.SendAsync(new { command = "fork" })).Is("finished").SessionId());

        (await chat.SendAsync(new { command = "compact" })).Replies("").Has("was compacted");

        // OpenCode 2 then reminds the plan agent of its mode, which takes the model a second step.
        (await chat.SendAsync("after")).Replies(chat.IsV2 ? "echo: after\n\necho: after" : "echo: after");
        (await chat.ReadAsync()).Has("[compaction ", "agent plan");
    }
}
