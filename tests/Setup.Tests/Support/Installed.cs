using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Setup.Tests;

/// <summary>What must hold for the three programs, however they were installed.</summary>
public static class Installed
{
    public static string Version { get; } = XDocument.Load(Path.Combine(Repository.Root, "Directory.Build.props")).Descendants("Version").Single().Value;

    /// <summary>The server's entry in what scripts/install printed.</summary>
    public static JsonNode Configuration(this Tool.Ran install) => JsonNode.Parse(install.Succeeded().Stdout)["mcpServers"]["opencode"];

    public static async Task AssertWorksAsync(string bin)
    {
        foreach (var name in new[] { "opencode-relay-mcp", "opencode-connected", "opencode-relay-gateway" })
            Assert.Equal($"{name} {Version}", Command.Run(Path.Combine(bin, name), "--version").TrimEnd());

        using var sandbox = new Sandbox(OpenCodeBinaries.V2);
        using var registry = new RegistryFolder();
        using var launcher = ChildProcess.Start(
            Path.Combine(bin, "opencode-connected"), ["--headless"], LauncherProcess.EnvironmentFor(sandbox, SharedInstance.Name, registry), sandbox.Directory);
        await launcher.WaitUntilAsync(() => Task.FromResult(registry.Read(SharedInstance.Name) is not null), "its registration");
        using var server = await McpServerProcess.StartAsync(SharedInstance.SettingsFor(registry), Path.Combine(bin, "opencode-relay-mcp"));

        (await server.CallAsync("send", new { instance = SharedInstance.Name, message = "installed" })).Replies("echo: installed");

        // With no setting, the gateway finds the server that was installed with it.
        using var gateway = new GatewayProcess(SharedInstance.SettingsFor(registry)) { Program = Path.Combine(bin, "opencode-relay-gateway") };
        gateway.Environment["RELAY_MCP_BIN"] = null;
        await gateway.RestartAsync();
        (await (await gateway.SignInAsync()).Chat.CallAsync("read", new { instance = SharedInstance.Name })).Has("echo: installed");

        launcher.Send(Signal.Terminate);
        await launcher.WaitForExitAsync();
        await registry.WaitUntilEmptyAsync();
    }
}
