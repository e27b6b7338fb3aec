namespace Setup.Tests.Installing;

/// <summary>The real SDK, from a clone of a local git URL to a real send.</summary>
[Trait("Suite", "Slow")]
public class CloneTests
{
    // Only a program that carries the runtime and its assemblies holds this.
    private static ReadOnlySpan<byte> BundleSign => "opencode-relay-mcp.runtimeconfig.json"u8;

    [Fact]
    public async Task A_clone_installs_native_programs()
    {
        using var prefix = new TempFolder();
        using (var clone = Checkout.Clone())
            Assert.DoesNotContain("without Native AOT", (await clone.RunAsync("install", "--prefix", prefix.Path)).Succeeded().Stderr);

        Assert.False(IsBundle(prefix.PathOf("bin/opencode-relay-mcp")));
        await Installed.AssertWorksAsync(prefix.PathOf("bin"));
    }

    [Fact]
    public async Task Without_a_C_toolchain_the_first_run_works_and_the_install_falls_back_and_says_so()
    {
        using var prefix = new TempFolder();
        using (var clone = Checkout.Clone().WithoutCToolchain())
        {
            // As an MCP client starts it, with no DOTNET_ROOT.
            clone.Environment["DOTNET_ROOT"] = null;
            var firstRun = (await clone.RunAsync("opencode-relay-mcp", "--version")).Succeeded();
            Assert.Equal($"opencode-relay-mcp {Installed.Version}", firstRun.Stdout);
            Assert.Contains("Building dist/quick/opencode-relay-mcp", firstRun.Stderr);
            Assert.Contains("opencode-connected without Native AOT", (await clone.RunAsync("install", "--prefix", prefix.Path)).Succeeded().Stderr);
        }

        Assert.True(IsBundle(prefix.PathOf("bin/opencode-relay-mcp")));
        await Installed.AssertWorksAsync(prefix.PathOf("bin"));
    }

    private static bool IsBundle(string program) => File.ReadAllBytes(program).AsSpan().IndexOf(BundleSign) >= 0;
}
