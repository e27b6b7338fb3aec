namespace Setup.Tests.Installing;

public class InstallTests
{
    [Fact]
    public async Task The_programs_outlive_the_checkout_and_the_printed_paths_stay_text()
    {
        using var target = new TempFolder();
        var prefix = target.PathOf("it's a \"$(prefix)\" `x` %s\t\n é*");
        const string Registry = "/tmp/back\\slash \"quoted\"";
        using (var checkout = Checkout.Copy().WithStandInSdk())
        {
            checkout.Environment["RELAY_REGISTRY_DIR"] = Registry;
            var install = await checkout.RunAsync("install", "--prefix", prefix);

            Assert.Equal($"{prefix}/bin/opencode-relay-mcp", (string)install.Configuration()["command"]);
            Assert.Equal(Registry, (string)install.Configuration()["env"]["RELAY_REGISTRY_DIR"]);
            Assert.Equal("50000", (string)install.Configuration()["env"]["SEND_TIMEOUT_MS"]);
            var advice = install.Stderr.Split('\n').Single(line => line.Contains("not on your PATH", StringComparison.Ordinal)).Split("profile: ")[1];
            Assert.Equal($"{prefix}/bin/opencode-connected\n", Command.Run("bash", "-c", $"{advice}; command -v opencode-connected"));
        }

        Assert.Equal(3, Directory.GetFileSystemEntries($"{prefix}/bin").Length);
        await Installed.AssertWorksAsync($"{prefix}/bin");
    }

    [Fact]
    public async Task The_default_is_under_HOME_and_a_running_server_survives_an_upgrade()
    {
        using var home = new TempFolder();
        using var registry = new RegistryFolder();
        using var checkout = Checkout.Copy().WithStandInSdk();
        checkout.Environment["HOME"] = home.Path;

        var command = (string)(await checkout.RunAsync("install")).Configuration()["command"];
        Assert.Equal(home.PathOf(".local/bin/opencode-relay-mcp"), command);

        using var server = await McpServerProcess.StartAsync(SharedInstance.SettingsFor(registry), command);
        Assert.Equal(command, (string)(await checkout.RunAsync("install", "--prefix=~/.local/")).Configuration()["command"]);
        (await server.CallAsync("instances")).Has("No instances are connected");
    }

    [Fact]
    public async Task A_relative_prefix_is_printed_in_full_and_a_fallback_build_is_announced_each_time()
    {
        using var checkout = Checkout.Copy().WithStandInSdk().WithoutCToolchain();
        foreach (var announcement in new[] { "Building dist/opencode-relay-mcp without Native AOT", "dist/opencode-relay-mcp was built without Native AOT" })
        {
            var install = await checkout.RunAsync("install", "--prefix", "here");
            Assert.Contains(announcement, install.Stderr);
            Assert.Equal(Path.GetFullPath("../here/bin/opencode-relay-mcp", checkout.Root), (string)install.Configuration()["command"]);
        }
    }

    [Theory]
    [InlineData("--prefix needs a folder", "--prefix")]
    [InlineData("--prefix needs a folder", "--prefix=")]
    [InlineData("Unknown argument: --perfix", "--perfix", "here")]
    [InlineData("Choose a folder of your own", "--prefix", "my checkout/global.json")]
    public async Task Bad_arguments_are_explained_before_anything_is_built(string explanation, params string[] arguments)
    {
        using var checkout = Checkout.Copy().WithStandInSdk();
        var install = await checkout.RunAsync("install", arguments);

        Assert.Equal((1, ""), (install.ExitCode, install.Stdout));
        Assert.Contains(explanation, install.Stderr);
        Assert.False(Directory.Exists(Path.Combine(checkout.Root, "dist")));
    }
}
