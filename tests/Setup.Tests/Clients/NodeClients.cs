using System.Text.Json;
using System.Text.Json.Nodes;

namespace Setup.Tests.Clients;

/// <summary>The scripts in node/, which run the pinned clients.</summary>
public static class NodeClients
{
    /// <param name="plan">As node/call.cjs takes it.</param>
    public static ChildProcess StartChat(object plan) => Start("call.cjs", plan);

    public static ChildProcess Start(string script, object plan, Variables environment = null) =>
        ChildProcess.Start("node", [Path.Combine(NodePackages.Manifest, script), JsonSerializer.Serialize(plan)], new Variables { ["NODE_PATH"] = NodePackages.Modules }.With(environment));

    public static object Send(string message) => new { name = "send", arguments = SharedInstance.Prompt(message) };

    public static async Task<List<ToolResult>> ResultsAsync(this ChildProcess chat, TimeSpan? within = null)
    {
        Assert.True(await chat.WaitForExitAsync(within) == 0, chat.LastOutput());
        return [.. chat.Printed("result").Select(ToResult)];
    }

    public static IEnumerable<JsonNode> Printed(this ChildProcess chat, string kind) =>
        chat.Stdout.Split('\n').Select(line => JsonNode.Parse(line)[kind]).OfType<JsonNode>();

    public static ToolResult ToResult(JsonNode result) => ToolResult.Parse(result, []);
}
