namespace Setup.Tests.Installing;

public class WrapperTests
{
    [Fact]
    public async Task A_first_run_keeps_stdout_clean_and_loses_no_request_and_the_next_builds_nothing()
    {
        using var checkout = Checkout.Copy().WithStandInSdk();
        using var registry = new RegistryFolder();
        var environment = checkout.Environment.With(SharedInstance.SettingsFor(registry));

        // The rig fails on any line of stdout that is not JSON-RPC.
        using var first = await McpServerProcess.StartAsync(environment, checkout.Script("opencode-relay-mcp"));
        Assert.Equal(3, (await first.ListToolsAsync()).Count);
        await first.Process.WaitForLineAsync("chatter from the compiler");

        var second = (await checkout.RunAsync("opencode-relay-mcp", "--version")).Succeeded();
        Assert.Equal(($"opencode-relay-mcp {Installed.Version}", ""), (second.Stdout, second.Stderr));
    }

    [Fact]
    public async Task An_edit_is_rebuilt_and_a_failed_build_never_runs_the_old_program()
    {
        using var checkout = Checkout.Copy().WithStandInSdk();
        (await checkout.RunAsync("opencode-connected", "--version")).Succeeded();

        File.SetLastWriteTimeUtc(Path.Combine(checkout.Root, "src/OpenCodeConnected/Program.cs"), DateTime.UtcNow.AddSeconds(2));
        checkout.Environment["COMPILE_ERROR"] = "error: a missing semicolon";
        var run = await checkout.RunAsync("opencode-connected", "--version");

        Assert.Equal((1, ""), (run.ExitCode, run.Stdout));
        Assert.Contains("a missing semicolon\nBuilding opencode-connected failed.", run.Stderr);
    }

    [Fact]
    public async Task The_launcher_works_through_a_chain_of_symlinks_and_serves_the_callers_folder()
    {
        using var checkout = Checkout.Copy().WithStandInSdk();
        using var links = new TempFolder();
        using var sandbox = new Sandbox(OpenCodeBinaries.V2);
        using var registry = new RegistryFolder();
        File.CreateSymbolicLink(links.PathOf("absolute"), checkout.Script("opencode-connected"));
        var link = File.CreateSymbolicLink(Path.Combine(links.CreateFolder("my bin"), "oc"), "../absolute").FullName;

        var environment = LauncherProcess.EnvironmentFor(sandbox, SharedInstance.Name, registry).With(checkout.Environment);
        using var launcher = ChildProcess.Start(link, ["--headless"], environment, sandbox.Directory);
        await launcher.WaitUntilAsync(() => Task.FromResult(registry.Read(SharedInstance.Name) is not null), "its registration");
        Assert.Equal(sandbox.Directory, (string)registry.Read(SharedInstance.Name)["cwd"]);

        // The script has become the program, so a signal reaches it.
        launcher.Send(Signal.Terminate);
        await registry.WaitUntilEmptyAsync();
    }
}
