using System.Runtime.InteropServices;

namespace Setup.Tests.Installing;

/// <summary>The programs as they are cross-built for an Arm relay, under qemu-user. The OpenCode, ssh and sh that they start are native.</summary>
[Trait("Suite", "Slow")]
public sealed class ArmTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_launcher_registers_through_a_tunnel_and_the_server_sends_over_both_relay_transports()
    {
        var server = await BuildAsync("opencode-relay-mcp");
        using var sandbox = new Sandbox(OpenCodeBinaries.V2);
        using var sshd = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using var launcher = ChildProcess.Start(
            await BuildAsync("opencode-connected"), ["--headless"], LauncherProcess.EnvironmentFor(sandbox, "laptop", registry, sshd), sandbox.Directory);
        await launcher.WaitUntilAsync(() => Task.FromResult(registry.Read("laptop") is not null), "the registration");

        foreach (var transport in new[] { null, sshd.ServerSettings })
        {
            using var chat = await McpServerProcess.StartAsync(SharedInstance.SettingsFor(registry).With(transport), server);
            (await chat.ListAsync()).Has("- laptop: idle");
            (await chat.CallAsync("send", new { instance = "laptop", message = "from Arm" })).Replies("echo: from Arm");
            (await chat.CallAsync("read", new { instance = "laptop", path = "README.md" })).Has("A project for tests.");
        }

        var started = launcher.Descendants();
        Assert.Contains(started, process => process.Name == "ssh");
        launcher.Send(Signal.Terminate);
        await Task.WhenAll(launcher.WaitForExitAsync(), registry.WaitUntilEmptyAsync(), started.AllEndAsync());
    }

    [Fact]
    public async Task The_gateway_signs_a_chat_in_and_passes_its_call_on()
    {
        using var gateway = new GatewayProcess(new() { ["RELAY_MCP_BIN"] = await BuildAsync("opencode-relay-mcp") }) { Program = await BuildAsync("opencode-relay-gateway") };
        await gateway.RestartAsync();

        (await (await gateway.SignInAsync()).Chat.CallAsync("instances")).Has("No instances are connected");
    }

    /// <summary>Each of these rests on a field's offset in a native structure.</summary>
    [Fact]
    public async Task The_server_tells_a_file_s_kind_mode_and_age()
    {
        var program = await BuildAsync("opencode-relay-mcp");
        using var registry = new RegistryFolder();
        registry.Register("fresh", FreePort.Next());
        registry.Register("dead", FreePort.Next(), "secret");
        registry.Age("dead", TimeSpan.FromHours(1));
        File.CreateSymbolicLink(registry.RegistrationPath("link"), _folder.Write("elsewhere.json", """{"name": "linked", "port": 1}"""));
        Command.Run("mkfifo", registry.RegistrationPath("pipe"));
        Command.Run("chmod", "o+w", registry.Path);
        using var chat = await McpServerProcess.StartAsync(SharedInstance.SettingsFor(registry), program);

        (await chat.ListAsync()).Has("- fresh: unreachable", "link.json", "pipe.json", "Other users can write").Lacks("linked", "another user (uid");

        Assert.Equal(["fresh.json", "link.json", "pipe.json"], registry.FileNames);
    }

    /// <returns>A script that runs it.</returns>
    private async Task<string> BuildAsync(string name)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux() && RuntimeInformation.OSArchitecture == Architecture.X64, "The cross build is tested on x86-64 Linux.");
        using var build = ChildProcess.Start(Path.Combine(Repository.Root, "scripts/build"), ["--runtime", "linux-arm64", name]);
        Assert.True(await build.WaitForExitAsync(TimeSpan.FromMinutes(15)) == 0, build.LastOutput());
        Assert.DoesNotContain("without Native AOT", build.Stderr);
        var program = Path.Combine(Repository.Root, "dist/linux-arm64", name);
        var openSsl = Path.GetFullPath("../../../arm64", OpenCodeBinaries.PathOf(OpenCodeBinaries.V2));
        return _folder.WriteExecutable(name, $"""
            #!/bin/sh
            exec {Command.Find("qemu-aarch64")} -L /usr/aarch64-linux-gnu -E 'LD_LIBRARY_PATH={openSsl}' '{program}' "$@"
            """);
    }
}
