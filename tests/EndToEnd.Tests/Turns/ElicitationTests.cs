using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Turns;

public class ElicitationTests
{
    // Its one tool asks for a form, and returns the answer as it came.
    public const string Server = """
        const say = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }))
        const properties = {
          target: { type: "string", enum: ["staging", "live"] }, replicas: { type: "integer" }, share: { type: "number" }, notify: { type: "boolean" }, note: { type: "string" },
        }
        let call
        require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
          const { id, method, params, result } = JSON.parse(line)
          if (method === "initialize") say({ id, result: { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: "ops", version: "1" } } })
          else if (method === "tools/list") say({ id, result: { tools: [{ name: "deploy", inputSchema: { type: "object" } }] } })
          else if (method === "tools/call") {
            call = id
            say({ id: "form", method: "elicitation/create", params: { message: "Where should it go?", requestedSchema: { type: "object", properties, required: ["target", "replicas"] } } })
          } else if (id === "form") say({ id: call, result: { content: [{ type: "text", text: JSON.stringify(result) }] } })
          else if (id !== undefined) say({ id, error: { code: -32601, message: "Unknown" } })
        })
        """;

    [Fact]
    public async Task A_form_from_an_MCP_server_is_shown_and_answered_with_values_of_the_right_types()
    {
        using var sandbox = new Sandbox(OpenCodeBinaries.V2, new { mcp = new { ops = new { type = "local", command = new[] { "node", "ops.cjs" } } } }, new() { ["ops.cjs"] = Server });
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartAsync(openCode);
        await Wait.Until(async () => (await openCode.Http.GetStringAsync("/api/mcp")).Contains("connected", StringComparison.Ordinal), "the MCP server to connect");
        using var gate = new ShellGate();
        var bystander = (await chat.SendAsync(new { message = chat.Model.Script(chat.Tools.Shell(gate.Command)), wait_seconds = 0 })).SessionId();
        await gate.ReachedAsync();
        var deploy = chat.Tools.Execute("return await tools.ops.deploy({})");
        var prompt = chat.Model.Script(deploy, deploy, "Deployed.");

        var asked = (await chat.SendAsync(new { session = "new", message = prompt })).Is("waiting");
        var request = asked.Has("from the MCP server \"ops\"", "Where should it go?", "2. replicas (a whole number)", "5. note (one answer; free text allowed; [] to leave it out)").RequestId();
        (await (await chat.StartServerAsync()).ListAsync()).Has(": waiting", "Where should it go?");
        (await chat.ReadAsync(new { session = bystander })).Has("· busy ·").Lacks(request);
        (await chat.SendAsync(new { request, answers = """[["live"], ["2.5"], [], [], []]""" })).IsRefused("\"replicas\" takes a whole number");
        (await chat.SendAsync(new { request, answers = """[[], ["2"], [], [], []]""" })).IsRefused("\"target\" needs an answer");

        var again = (await chat.CallAfreshAsync("send", new { request, answers = """[["Live"], [3], ["0.5"], [true], [""]]""" })).Is("waiting");
        Assert.Equal("""{"target":"live","replicas":3,"share":0.5,"notify":true}""", JsonNode.Parse((await chat.Model.AskedAsync(prompt, step: 1)).ToolResults[0])["content"].ToJsonString());
        (await chat.SendAsync(new { request = again.RequestId(), approve = "reject" })).Replies("Deployed.");
        Assert.Contains("cancel", (await chat.Model.AskedAsync(prompt, step: 2)).ToolResults[1]);
    }
}
