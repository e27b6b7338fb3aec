namespace Setup.Tests.Clients;

public class TypeScriptSdkTests
{
    [Fact]
    public async Task It_lists_the_tools_and_gets_progress_before_the_reply()
    {
        using var laptop = await SharedInstance.StartAsync();
        var gate = new Gate();
        var message = laptop.Model.Script(new Step().Say("Hello, ").WaitAt(gate).Say("TypeScript."));
        using var chat = NodeClients.StartChat(new { command = Programs.Server, env = laptop.Settings, progress = true, calls = new[] { NodeClients.Send(message) } });

        await chat.WaitForLineAsync("Hello, ");
        gate.Open();

        Assert.Single(await chat.ResultsAsync()).Replies("Hello, TypeScript.");
        Assert.Equal(["instances", "read", "send"], chat.Printed("tools").Single().AsArray().Select(name => (string)name).Order());
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task With_default_settings_a_90_second_turn_is_still_running_before_the_client_gives_up()
    {
        using var laptop = await SharedInstance.StartAsync();
        var message = laptop.Model.Script(new Step().Say("Thinking. ").Delay(TimeSpan.FromSeconds(90)).Say("Done."));
        var read = new { name = "read", arguments = new { instance = SharedInstance.Name, wait_seconds = 55 } };
        var env = new { RELAY_REGISTRY_DIR = laptop.Registry.Path };
        using var chat = NodeClients.StartChat(new { command = Programs.Server, env, calls = new[] { NodeClients.Send(message), read } });

        // The client's own limit of 60 s would end it with an error.
        var results = await chat.ResultsAsync(TimeSpan.FromMinutes(3));

        results[0].Is("still running").Has("Thinking.", "Do not send it again");
        results[1].Replies("Thinking. Done.");
        Assert.Equal(1, laptop.Model.AskCount(message));
    }
}
