namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>What may be removed from a registry folder, here or on a relay.</summary>
public abstract class PruningContract : RegistryContract
{
    private static readonly TimeSpan Stale = TimeSpan.FromSeconds(62);

    [Fact]
    public async Task A_stale_registration_goes_with_its_key_and_nothing_else()
    {
        const string name = "-it's $(stale) *";
        Registry.Register(name, 1, "secret");
        Registry.Register("recent", 2, "secret");
        Registry.Write("foreign.json", "{}");
        Registry.Age(name, Stale);
        Registry.Age("foreign", Stale);
        Registry.Age("recent", TimeSpan.FromSeconds(20));
        var found = await (await OpenAsync()).LookAsync();

        Assert.False(await found.Named("recent").Route.PruneAsync(default));
        Assert.True(await found.Named(name).Route.PruneAsync(default));

        Assert.Equal(["foreign.json", "recent.json", "recent.key"], Registry.FileNames);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_registration_that_another_removed_counts_as_gone(bool discoveredAgain)
    {
        Registry.Register("a", 1);
        var transport = await OpenAsync();
        var refused = (await transport.OnlyAsync()).Route;

        File.Delete(Path.Join(Registry.Path, "a.json"));
        if (discoveredAgain)
            await transport.LookAsync();

        Assert.True(await refused.PruneAsync(default));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_file_replaced_since_its_port_refused_is_kept(bool discoveredAgain)
    {
        Registry.Register("a", 1, "secret");
        Registry.Age("a", Stale);
        var transport = await OpenAsync();
        var refused = (await transport.OnlyAsync()).Route;

        Registry.Register("a", 2);
        Registry.Age("a", Stale);
        if (discoveredAgain)
            await transport.LookAsync();

        Assert.False(await refused.PruneAsync(default));
        Assert.Equal(["a.json", "a.key"], Registry.FileNames);
    }

    [Fact]
    public async Task The_key_of_a_launch_that_is_just_starting_is_kept()
    {
        Registry.Register("a", 1, "old");
        Registry.Age("a", Stale);
        var route = (await (await OpenAsync()).OnlyAsync()).Route;

        Registry.WriteKey("a", "newer");

        Assert.True(await route.PruneAsync(default));
        Assert.Equal(["a.key"], Registry.FileNames);
    }

    [Fact]
    public async Task A_link_in_the_place_of_a_key_is_left_with_its_target()
    {
        var target = Registry.Write("precious.txt", "secret");
        Registry.Register("a", 1);
        Registry.Age("a", Stale);
        File.CreateSymbolicLink(Registry.KeyPath("a"), target);

        Assert.True(await (await (await OpenAsync()).OnlyAsync()).Route.PruneAsync(default));
        Assert.Equal(["a.key", "precious.txt"], Registry.FileNames);
    }
}
