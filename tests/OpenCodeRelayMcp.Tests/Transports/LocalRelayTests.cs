using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class LocalRelayTests : PruningContract
{
    [Fact]
    public async Task A_tilde_is_the_home_folder()
    {
        Registry.Register("a", 1);
        var transport = Own(Catalog.Create(("HOME", Path.GetDirectoryName(Registry.Path)), ("RELAY_REGISTRY_DIR", "~/registry/")));
        Assert.Equal("local", (await transport.OnlyAsync()).Source);
    }

    [Fact]
    public async Task A_registration_that_is_being_renamed_over_never_goes_missing()
    {
        var transport = await ServeAsync([.. Enumerable.Range(1, 200).Select(port => ($"n{port}", port, (string)null))]);
        await transport.LookAsync();
        var heartbeats = Task.Run(() =>
        {
            for (var beat = 0; beat < 2000; beat++)
                Registry.Register($"n{(beat % 200) + 1}", (beat % 200) + 1);
        });
        do
            Assert.Equal(200, (await transport.DiscoverAsync(default)).Endpoints.Count);
        while (!heartbeats.IsCompleted);
        await heartbeats;
    }

    private protected override Task<ITransport> OpenAsync(string folder = null) =>
        Task.FromResult(Own(Catalog.Create(("RELAY_REGISTRY_DIR", folder ?? Registry.Path))));
}
