namespace Setup.Tests.Clients;

/// <summary>What a container with host networking sees: the same loopback, and the registry through a read-only bind mount.</summary>
public class ContainerTests
{
    private const string MountAndRun = """mount --bind -o ro "$1" "$RELAY_REGISTRY_DIR" && ! touch "$RELAY_REGISTRY_DIR/probe" 2>/dev/null && exec "$2" """;

    [Fact]
    public async Task A_read_only_registry_gives_keys_and_new_instances_and_is_never_pruned()
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && (await ChildProcess.RunAsync("unshare", ["--map-root-user", "--mount", "true"])).ExitCode == 0,
            "A read-only mount needs Linux with user namespaces allowed.");
        using var laptop = await SharedInstance.StartAsync();
        using var mountPoint = new RegistryFolder();
        laptop.Registry.Register("dead", FreePort.Next(), "secret");
        laptop.Registry.Age("dead", TimeSpan.FromHours(1));
        using var server = await McpServerProcess.StartAsync(
            SharedInstance.SettingsFor(mountPoint), "unshare", "--map-root-user", "--mount", "sh", "-c", MountAndRun, "sh", laptop.Registry.Path, Programs.Server);

        (await server.CallAsync("send", SharedInstance.Prompt("read-only"))).Replies("echo: read-only");
        Assert.False((await server.ListAsync()).Has(SharedInstance.Name, "dead: unreachable").IsError);
        Assert.NotNull(laptop.Registry.Read("dead"));

        laptop.Registry.Unregister(SharedInstance.Name);
        laptop.Registry.Register("latecomer", laptop.OpenCode);
        (await server.ListAsync()).Has("latecomer").Lacks(SharedInstance.Name);
    }
}
