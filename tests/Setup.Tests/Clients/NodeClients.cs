using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Setup.Tests.Clients;

/// <summary>The pinned npm packages, which scripts/lib/clients.sh puts in the user's cache.</summary>
public static class NodeClients
{
    private static readonly string Manifest = Path.Combine(Repository.Root, "tests/Setup.Tests/Clients/node");

    private static string Modules
    {
        get
        {
            var pins = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Path.Combine(Manifest, "package-lock.json"))))[..16];
            var modules = Path.GetFullPath($"../../../clients/{pins}/node_modules", OpenCodeBinaries.PathOf(OpenCodeBinaries.V2));
            return Directory.Exists(modules) ? modules : throw new DirectoryNotFoundException($"{modules} is missing. Run scripts/test, which fetches it.");
        }
    }

    public static string Program(string name) => Path.Combine(Modules, ".bin", name);

    /// <param name="plan">As node/call.cjs takes it.</param>
    public static ChildProcess StartChat(object plan) =>
        ChildProcess.Start("node", [Path.Combine(Manifest, "call.cjs"), JsonSerializer.Serialize(plan)], new() { ["NODE_PATH"] = Modules });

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
