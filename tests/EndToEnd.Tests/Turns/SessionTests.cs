using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Turns;

public class SessionTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task The_default_is_the_latest_session_that_is_neither_archived_nor_a_subagents_nor_elsewhere(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var title = ScriptedModel.NewMarker();
        var (other, wanted) = (await chat.CreateSessionAsync($"Fix {title} login"), await chat.CreateSessionAsync($"Fix {title} checkout"));
        var child = await chat.PostAsync(chat.SessionRoute, new { parentID = wanted });
        var archived = await chat.CreateSessionAsync();
        await chat.PostAsync($"{chat.SessionRoute}/{archived}", chat.IsV2 ? new { archived = true } : new { time = new { archived = 1 } }, HttpMethod.Patch);
        var folder = Directory.CreateDirectory(chat.OpenCode.Sandbox.PathOf("sub")).FullName;
        await (chat.IsV2 ? chat.PostAsync("/api/session", new { location = new { directory = folder } }) : chat.PostAsync($"/session?directory={folder}", new { }));

        (await chat.SendAsync("default")).Replies("echo: default").Has(wanted);
        (await chat.ReadAsync(new { session = $"LOGIN {title}" })).Has(other, "(no messages)");
        (await chat.ReadAsync(new { session = other[..^3] })).Has(other);
        (await chat.SendAsync(new { session = title, message = "x" })).IsRefused("several sessions", other, wanted);
        (await chat.SendAsync(new { session = "ses_none", message = "x" })).IsRefused("No session", wanted);
        (await chat.SendAsync(new { session = (string)(child["data"] ?? child)["id"], message = "x" })).IsRefused("subagent", wanted);
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Agent_model_and_variant_are_kept_and_unknown_ones_are_refused_before_anything_is_stored(string version)
    {
        using var chat = await Chat.StartAsync(version);
        if (chat.IsV2)
        {
            await chat.PostAsync($"/api/session/{chat.Session}/agent", new { agent = "plan" });
            await chat.PostAsync($"/api/session/{chat.Session}/model", new { model = new { providerID = "scripted", id = "one", variant = "high" } });
        }

        var first = chat.Model.Script("ok");
        await chat.PromptDirectlyAsync(first, chat.IsV2 ? null : new { agent = "plan", variant = "high" });
        await chat.Model.AskedAsync(first);
        await chat.ReadAsync(new { wait_seconds = 60 });

        (await chat.SendAsync(new { message = "x", agent = "plann" })).IsRefused("no agent \"plann\"", "Nearest: plan");
        (await chat.SendAsync(new { message = "x", model = "scripted/twoo" })).IsRefused("no model", "Nearest: scripted/two");
        (await chat.SendAsync(new { command = "gret" })).IsRefused("no command", "Nearest: greet");
        Assert.Equal([first], await chat.StoredPromptsAsync());

        var (kept, switched, stays) = (chat.Model.Script("ok"), chat.Model.Script("ok"), chat.Model.Script("ok"));
        (await chat.SendAsync(kept)).Replies("ok");
        (await chat.ReadAsync()).Has("agent plan · model scripted/one (high)");
        Assert.Equal("high", (string)JsonNode.Parse((await chat.Model.AskedAsync(kept)).Body)["reasoning_effort"]);

        await chat.SendAsync(new { message = switched, model = "scripted/two" });
        await chat.SendAsync(stays);
        Assert.Equal("two", (await chat.Model.AskedAsync(stays)).Model);
        (await chat.ReadAsync()).Has("agent plan · model scripted/two");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_busy_session_refuses_another_message_and_lets_a_retry_join(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var gate = new Gate();
        var (first, second) = (chat.Model.Script(new Step().WaitAt(gate).Say("First.")), chat.Model.Script(new Step().WaitAt(gate).Say("Second.")));
        var calls = new[] { first, second }.Select(message => (Message: message, Result: chat.SendAsync(message))).ToList();

        var loser = await Task.WhenAny(calls.Select(call => call.Result));
        (await loser).IsRefused("is busy", "wait_seconds", "abort");
        var winner = calls.Single(call => call.Result != loser);
        (await chat.Begin("send", new { message = winner.Message, wait_seconds = 0 }, await chat.StartServerAsync()).ResultAsync()).Is("still running").Has("not sent again");
        gate.Open();

        (await winner.Result).Replies(winner.Message == first ? "First." : "Second.");
        Assert.Equal([winner.Message], await chat.StoredPromptsAsync());
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_prompt_typed_at_the_laptop_during_the_last_step_joins_the_turn(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var gate = new Gate();
        var call = chat.Begin("send", new { message = chat.Model.Script(new Step().Say("Mine, ").WaitAt(gate).Say("whole.")) });
        await call.WaitForProgressAsync("Mine, ");
        var typed = chat.Model.Script("Theirs.");
        await chat.Desk.TypeAsync(typed);
        gate.Open();

        (await call.ResultAsync()).Replies("Mine, whole.\n\nTheirs.").Has($"A message was added to this turn: \"{typed}\"");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_session_running_in_a_sibling_is_busy_and_is_stopped_there(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        chat.Registry.Register("sibling", chat.Own(await chat.OpenCode.StartSiblingAsync()));
        var prompt = chat.Model.Script(new Step().WaitAt(new Gate()));
        (await chat.SendAsync(new { instance = "sibling", session = "new", message = prompt, wait_seconds = 0 })).Is("still running");
        var asked = await chat.Model.AskedAsync(prompt);

        (await chat.SendAsync("hello")).IsRefused("on sibling is busy");
        (await chat.ReadAsync()).Has("· busy ·").Lacks("broke off");
        (await chat.SendAsync(new { abort = true })).Is("aborted");
        await asked.HungUpAsync();
    }

    [Fact]
    public async Task A_retry_with_session_new_joins_and_a_new_session_is_brought_on_screen()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V1);
        var selected = false;
        chat.Proxy.AddHook(chunk =>
        {
            selected |= chunk.Contains("\"type\":\"tui.session.select\"") || chunk.Contains("POST /tui/select-session");
            return Verdict.Pass;
        });
        var gate = new Gate();
        var arguments = new { session = "new", message = chat.Model.Script(new Step().WaitAt(gate).Say("Once.")), wait_seconds = 0 };

        var session = (await chat.SendAsync(arguments)).SessionId();
        (await chat.SendAsync(arguments)).Has(session, "not sent again");
        gate.Open();
        (await chat.ReadAsync(new { wait_seconds = 60 })).Replies("Once.");
        Assert.True(selected);
    }
}
