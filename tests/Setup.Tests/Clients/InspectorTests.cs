using System.Text.Json.Nodes;

namespace Setup.Tests.Clients;

public class InspectorTests
{
    [Fact]
    public async Task Its_command_line_lists_the_tools_sends_and_shows_a_refusal()
    {
        using var laptop = await SharedInstance.StartAsync();

        var tools = (await InspectAsync(laptop, "tools/list"))["tools"].AsArray();
        Assert.Equal(["instances", "read", "send"], tools.Select(tool => (string)tool["name"]).Order());

        var sent = await InspectAsync(laptop, "tools/call", "--tool-name", "send", "--tool-arg", "instance=shop", "session=new", "message=inspected", "wait_seconds=50");
        NodeClients.ToResult(sent).Replies("echo: inspected");

        NodeClients.ToResult(await InspectAsync(laptop, "tools/call", "--tool-name", "read", "--tool-arg", "instance=laptop-shpo")).IsRefused(SharedInstance.Name);
    }

    private static async Task<JsonNode> InspectAsync(SharedInstance laptop, params string[] call)
    {
        // It finds its own package.json only from its own folder.
        var inspector = File.ResolveLinkTarget(NodePackages.Program("mcp-inspector-cli"), returnFinalTarget: true).FullName;
        var (exitCode, stdout, stderr) = await ChildProcess.RunAsync(
            "node", [inspector, "--cli", Programs.Server, "--method", .. call], laptop.Settings, Path.GetDirectoryName(inspector));
        Assert.True(exitCode == 0, stderr);
        return JsonNode.Parse(stdout);
    }
}
