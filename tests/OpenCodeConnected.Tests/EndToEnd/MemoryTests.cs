using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public class MemoryTests
{
    private const int Characters = 64 << 20;

    /// <summary>A padded state file stands for anything large that is read once, such as a busy machine's table of sockets.</summary>
    [Fact]
    public async Task What_was_needed_for_a_moment_is_given_back()
    {
        using var laptop = new Machine(OpenCodeBinaries.V1) { Settings = { ["RESCAN_INTERVAL_MS"] = "1000" } };
        var saved = $$"""[{"place": "{{laptop.Sandbox.Directory}}/api", "name": "as-saved"}]""";
        laptop.Sandbox.Write(Path.Combine(laptop.StateFolder, $"{Machine.Name}.projects"), saved.PadLeft(Characters));
        Directory.CreateDirectory(Path.Combine(laptop.Sandbox.Directory, "api"));

        var launcher = laptop.Start("--headless", "--projects", laptop.Sandbox.Directory);

        Assert.Contains("as-saved", (await laptop.RegisteredAsync()).ToJsonString());
        await laptop.Until(() => launcher.ResidentBytes < Characters * sizeof(char), "the launcher to hold less than that file's text");
    }
}
