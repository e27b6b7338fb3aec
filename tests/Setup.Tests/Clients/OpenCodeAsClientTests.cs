using System.Text.Json;

namespace Setup.Tests.Clients;

public class OpenCodeAsClientTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task One_agent_prompts_another_through_the_relay(string version)
    {
        using var laptop = await SharedInstance.StartAsync();
        var config = new { mcp = new { relay = new { type = "local", command = new[] { Programs.Server }, environment = laptop.Settings } } };
        using var sandbox = new Sandbox(version, config);

        await AssertItPromptsAnotherAsync(sandbox, laptop.Model);
    }

    /// <param name="sandbox">Has an MCP server named relay, which reaches the instance that <paramref name="laptopModel"/> serves.</param>
    internal static async Task AssertItPromptsAnotherAsync(Sandbox sandbox, ScriptedModel laptopModel)
    {
        using var caller = await OpenCodeServer.StartAsync(sandbox);
        var isV2 = OpenCodeBinaries.IsV2(sandbox.Version);
        await Wait.Until(
            async () => (await caller.Http.GetStringAsync(isV2 ? "/api/mcp" : "/mcp")).Contains("\"connected\"", StringComparison.Ordinal), "OpenCode to connect to the server");
        using var registry = new RegistryFolder();
        registry.Register("caller", caller);
        using var driver = await McpServerProcess.StartAsync(SharedInstance.SettingsFor(registry));

        var prompt = SharedInstance.Prompt(laptopModel.Script("Forty-two, from the laptop."));
        // OpenCode 2 offers MCP tools only as functions for the model's JavaScript.
        ToolCall send = isV2 ? new("execute", new { code = $"return await tools.relay.send({JsonSerializer.Serialize(prompt)})" }) : new("relay_send", prompt);
        var message = caller.Model.Script(send, "Asked.");
        (await driver.CallAsync("send", new { instance = "caller", message })).Replies("Asked.");

        Assert.Contains("Forty-two, from the laptop.", Assert.Single((await caller.Model.AskedAsync(message, step: 1)).ToolResults));
    }
}
