using System.Text.Json;
using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Server;

/// <summary>A model in strict mode must give every argument, and some clients add one of their own.</summary>
public class StrictModeTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task Every_job_can_be_done_with_every_argument_filled_in_from_the_schema(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var tools = await chat.Server.ListToolsAsync();
        async Task<ToolResult> CallAsync(string name, object meant)
        {
            var all = JsonSerializer.SerializeToNode(meant).AsObject();
            if (name != "instances")
                all.TryAdd("instance", Chat.Name);
            foreach (var (argument, schema) in tools.Single(tool => (string)tool["name"] == name)["inputSchema"]["properties"].AsObject())
                all.TryAdd(argument, Filler(schema));
            all["wait_for_previous"] = true;
            return await (await chat.StartServerAsync()).CallAsync(name, all);
        }

        Task<ToolResult> SendAsync(object meant)
        {
            var all = JsonSerializer.SerializeToNode(meant).AsObject();
            all.TryAdd("wait_seconds", 50);
            return CallAsync("send", all);
        }

        (await SendAsync(new { session = "new", message = "plain" })).Replies("echo: plain");
        (await CallAsync("read", new { wait_seconds = 30 })).Replies("echo: plain");
        (await SendAsync(new { command = "greet", message = "Ada" })).Replies("echo: Say hello to Ada");
        (await SendAsync(new { command = "undo" })).Has("Undid");
        (await SendAsync(new { command = "redo" })).Has("Redid");
        (await SendAsync(new { command = "fork" })).Has("Forked");
        (await SendAsync(new { command = "compact" })).Has("was compacted");

        var shell = chat.Tools.Shell("touch strict.txt");
        var asked = await SendAsync(new { message = chat.Model.Script(chat.Tools.Question("Sure?", "Yes"), shell, shell, new Step().WaitAt(new Gate())), agent = "build" });
        asked = (await SendAsync(new { request = asked.RequestId(), answers = new[] { new[] { "Yes" } } })).Is("waiting");
        (await SendAsync(new { request = asked.RequestId() })).IsRefused("approve or answers is missing");
        asked = (await SendAsync(new { request = asked.RequestId(), approve = "once", answers = new[] { new[] { "" } } })).Is("waiting");
        (await SendAsync(new { request = asked.RequestId(), approve = "reject", message = "Once is enough", wait_seconds = 0 })).Is("still running");
        (await SendAsync(new { abort = true })).Is("aborted");

        (await CallAsync("read", new { })).Has("> question", "touch strict.txt");
        var page = await CallAsync("read", new { view = "full", message_limit = 1 });
        (await CallAsync("read", new { cursor = page.Find("\"cursor\": \"(.*?)\"") })).Has("input: {");
        (await CallAsync("instances", new { })).Has("1 instance");
        (await CallAsync("instances", new { instance = "shop" })).Has("Recent sessions");
    }

    private static JsonNode Filler(JsonNode schema) => (string)schema["type"] switch
    {
        "string" => schema["enum"]?[0].DeepClone() ?? "",
        "boolean" => false,
        "array" => new JsonArray(),
        _ => schema["minimum"].DeepClone(),
    };
}
