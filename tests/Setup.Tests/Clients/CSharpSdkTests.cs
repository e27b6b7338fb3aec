using ModelContextProtocol;
using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;

namespace Setup.Tests.Clients;

public class CSharpSdkTests
{
    [Theory, InlineData("2026-07-28"), InlineData("2025-11-25")]
    public async Task It_lists_the_tools_and_gets_progress_before_the_reply(string revision)
    {
        using var laptop = await SharedInstance.StartAsync();
        using var deadline = new CancellationTokenSource(Wait.Deadline);
        var transport = new StdioClientTransport(new()
        {
            Command = Programs.Server,
            InheritEnvironmentVariables = false,
            EnvironmentVariables = Variables.Minimal().With(laptop.Settings),
            // It never closes the server's stdin, so it would wait this long for nothing.
            ShutdownTimeout = TimeSpan.FromMilliseconds(100),
        });
        await using var client = await McpClient.CreateAsync(transport, new() { ProtocolVersion = revision }, cancellationToken: deadline.Token);
        Assert.Equal((revision, Installed.Version), (client.NegotiatedProtocolVersion, client.ServerInfo.Version));
        Assert.Equal(["instances", "read", "send"], (await client.ListToolsAsync(cancellationToken: deadline.Token)).Select(tool => tool.Name).Order());

        var gate = new Gate();
        var progress = new Progress<ProgressNotificationValue>(notice =>
        {
            if (notice.Message.Contains("Hello", StringComparison.Ordinal))
                gate.Open();
        });
        var message = laptop.Model.Script(new Step().Say("Hello, ").WaitAt(gate).Say("C#."));
        var result = await client.CallToolAsync("send", SharedInstance.Prompt(message), progress, cancellationToken: deadline.Token);

        new ToolResult(Assert.IsType<TextContentBlock>(Assert.Single(result.Content)).Text, result.IsError ?? false, []).Replies("Hello, C#.");
    }
}
