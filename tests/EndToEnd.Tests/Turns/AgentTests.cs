namespace EndToEnd.Tests.Turns;

public class AgentTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Switching_to_an_agent_takes_its_own_model_unless_another_is_named(string version)
    {
        using var chat = await Customised.ChatAsync(version);
        async Task<string> ModelUsedAsync(string agent = null, string model = null)
        {
            var message = chat.Model.Script("ok");
            (await chat.SendAsync(new { message, agent, model })).Replies("ok");
            return (await chat.Model.AskedAsync(message)).Model;
        }

        Assert.Equal("one", await ModelUsedAsync());
        Assert.Equal("two", await ModelUsedAsync(agent: "quick"));
        Assert.Equal("two", await ModelUsedAsync());
        Assert.Equal("one", await ModelUsedAsync(model: "scripted/one"));
        Assert.Equal("one", await ModelUsedAsync(agent: "quick"));
        Assert.Equal("one", await ModelUsedAsync(agent: "build"));
        Assert.Equal("two", await ModelUsedAsync(agent: "quick"));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task After_an_approved_plan_the_next_message_goes_to_the_build_agent(string version)
    {
        using var chat = await Customised.ChatAsync(version);
        var asked = await chat.SendAsync(new { agent = "plan", message = chat.Model.Play(new Step().Say("Planned.").Call(new ToolCall("plan_exit", new { })), "Built.") });

        (await chat.SendAsync(new { request = asked.Is("waiting").RequestId(), answers = "Yes" })).Replies("Planned.\n\nBuilt.").Lacks("was added");
        await chat.CallAfreshAsync("send", new { message = "more" });
        (await chat.ReadAsync()).Has("agent build");
    }

    [Theory, QuickOn(OpenCodeBinaries.Oldest, OpenCodeBinaries.V1)]
    public async Task A_session_whose_agent_has_been_removed_says_so(string version)
    {
        using var sandbox = new Sandbox(version, files: new() { [".opencode/agent/guild.md"] = "---\nmode: primary\n---\nHelp.\n" });
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartAsync(openCode);
        (await chat.SendAsync(new { message = "first", agent = "guild" })).Is("finished");
        File.Delete(sandbox.PathOf(".opencode/agent/guild.md"));
        await chat.PostAsync("/instance/dispose", new { });
        await Wait.Until(async () => !(await openCode.Http.GetStringAsync("/agent")).Contains("guild", StringComparison.Ordinal), "OpenCode to reload");

        (await chat.SendAsync("second")).Is("failed").Has("guild");
        (await chat.SendAsync(new { message = "second", agent = "build" })).Replies("echo: second");
    }
}
