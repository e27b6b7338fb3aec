namespace EndToEnd.Tests.Links;

public class SlowLinkTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_laptop_on_a_train_shows_its_state_to_each_new_process_until_it_sleeps(string version)
    {
        using var relay = await Sshd.StartAsync(Thrift.UsualKeyExchange);
        using var registry = new RegistryFolder();
        using var laptop = await Laptop.StartAsync("laptop", version, relay, registry);
        async Task<ToolResult> ListAsync(Variables settings = null, string instance = null)
        {
            using var server = await McpServerProcess.StartAsync(registry, settings);
            return await server.CallAsync("instances", new { instance });
        }

        laptop.Link.Delay = TimeSpan.FromMilliseconds(350);
        await BeatsQuicklyAsync(registry.RegistrationPath("laptop"));
        (await ListAsync()).Has("- laptop: idle", $"OpenCode {version}");

        // Here no answer can come within the 3 s that a check waits for a sign, and the heartbeat is read over ssh.
        laptop.Link.Delay = TimeSpan.FromMilliseconds(800);
        (await ListAsync(relay.ServerSettings.With(new Variables { ["LISTING_SILENCE_MS"] = "3000" }))).Has("- laptop: idle");

        laptop.Link.GoSilent();
        (await ListAsync()).Has("- laptop: not answering yet");
        (await ListAsync(instance: "laptop")).IsRefused("- laptop: unreachable", "may be asleep");
    }

    /// <summary>The launcher has found out that its link is slow.</summary>
    private static Task BeatsQuicklyAsync(string registration)
    {
        SortedSet<DateTime> beats = [];
        return Wait.Until(
            () => beats.Add(File.GetLastWriteTimeUtc(registration)) && beats.Count(beat => beats.Max - beat < TimeSpan.FromSeconds(2.5)) >= 5,
            "a run of quick heartbeats");
    }
}
