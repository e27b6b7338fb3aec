using OpenCodeConnected.Registering;
using OpenCodeConnected.State;
using OpenCodeConnected.Tests.Support;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Tests.Registering;

public sealed class RegistrarTests : IDisposable
{
    private readonly RegistryFolder _registry = new();

    public void Dispose() => _registry.Dispose();

    [Fact]
    public async Task The_folder_is_made_and_anyone_can_read_the_registration_but_not_the_key()
    {
        Directory.Delete(_registry.Path);
        await using (var launcher = new Registrant(_registry.Path))
        {
            await launcher.RegisterAsync(password: " a $(b) `c` \\n ");

            Assert.Equal(["shop.json", "shop.key"], _registry.FileNames);
            Assert.Equal(" a $(b) `c` \\n \n", File.ReadAllText(_registry.KeyPath("shop")));
            Assert.Equal(["755", "644", "600"], new[] { _registry.Path, _registry.RegistrationPath("shop"), _registry.KeyPath("shop") }.Select(Mode));
        }

        Assert.Empty(_registry.FileNames);
    }

    [Fact]
    public async Task A_heartbeat_touches_only_its_own_registration_and_gets_no_answer()
    {
        await using var launcher = new Registrant(_registry.Path);
        var connection = await launcher.ConnectAsync();
        await launcher.RegisterAsync(connection);

        Assert.Equal(("ok", true), await BeatAsync());
        _registry.Register("shop", port: 1);
        Assert.Equal(("lost", false), await BeatAsync());

        async Task<(string Check, bool WasTouched)> BeatAsync()
        {
            _registry.Age("shop", TimeSpan.FromHours(1));
            await connection.BeatAsync(default);
            var check = await connection.AskAsync(["check"], default);
            return (check.Word, File.GetLastWriteTimeUtc(_registry.RegistrationPath("shop")) > DateTime.UtcNow.AddMinutes(-30));
        }
    }

    [Fact]
    public async Task Launchers_that_claim_one_name_at_one_instant_each_get_their_own()
    {
        var launchers = Enumerable.Range(0, 5).Select(_ => new Registrant(_registry.Path)).ToList();
        var connections = await Task.WhenAll(launchers.Select(launcher => launcher.ConnectAsync()));

        var names = await Task.WhenAll(launchers.Select((launcher, i) => launcher.RegisterAsync(connections[i], password: launcher.LaunchId)));

        Assert.Equal(["shop", "shop-2", "shop-3", "shop-4", "shop-5"], names.Order(StringComparer.Ordinal));
        Assert.Equal(launchers.Select(launcher => launcher.LaunchId), names.Select(name => (string?)_registry.Read(name)!["launchId"]));
        Assert.Equal(launchers.Select(launcher => launcher.LaunchId), names.Select(_registry.ReadKey));
        foreach (var launcher in launchers)
            await launcher.DisposeAsync();
    }

    [Fact]
    public async Task A_name_is_kept_across_a_reconnect_even_when_a_better_one_has_come_free()
    {
        _registry.Register("shop", 10001);
        await using var launcher = new Registrant(_registry.Path);
        var first = await launcher.ConnectAsync();
        Assert.Equal("shop-2", await launcher.RegisterAsync(first));

        await first.DisposeAsync();
        _registry.Unregister("shop");

        Assert.Equal("shop-2", await launcher.RegisterAsync());
    }

    [Fact]
    public async Task A_name_is_not_taken_from_a_sibling_whose_link_is_down()
    {
        await using var launcher = new Registrant(_registry.Path);
        var connection = await launcher.ConnectAsync();
        await launcher.RegisterAsync(connection);
        await connection.DisposeAsync();

        using var sibling = new NameClaim("shop", _registry.Path, launcher.State);

        Assert.Equal("shop-2", await sibling.RegisterAsync(await launcher.ConnectAsync(), new Registration("shop", 10043), null, default));
    }

    [Fact]
    public async Task The_end_of_an_old_connection_leaves_the_newer_ones_files()
    {
        await using var launcher = new Registrant(_registry.Path);
        var old = await launcher.ConnectAsync();
        await launcher.RegisterAsync(old, port: 10001);
        Assert.Equal("shop", await launcher.RegisterAsync(port: 10002));

        await old.DisposeAsync();

        Assert.Equal((10002, "secret"), (Machine.PortOf(_registry.Read("shop")!), _registry.ReadKey("shop")));
    }

    [Fact]
    public async Task A_dead_launcher_of_this_machine_gives_up_its_name_and_its_key()
    {
        await using var launcher = new Registrant(_registry.Path);
        _registry.Register("shop", 10001, "old", new { hostname = Environment.MachineName, launchId = new LocalLaunches(launcher.State).NewLaunchId() });

        Assert.Equal("shop", await launcher.RegisterAsync(password: null));
        Assert.Equal(["shop.json"], _registry.FileNames);
    }

    [Theory]
    [InlineData("shop.json")]
    [InlineData("shop.key")]
    [InlineData(".shop.lock")]
    public async Task A_planted_link_is_never_followed(string planted)
    {
        using var elsewhere = new TempFolder();
        var file = elsewhere.Write("file", "untouched");
        foreach (var target in new[] { file, elsewhere.Path, elsewhere.PathOf("missing") }.Take(planted[0] == '.' ? 2 : 3))
        {
            File.Delete(Path.Combine(_registry.Path, planted));
            File.CreateSymbolicLink(Path.Combine(_registry.Path, planted), target);
            await using var launcher = new Registrant(_registry.Path);

            Assert.Equal("secret", _registry.ReadKey(await launcher.RegisterAsync()));
            Assert.Equal([file], Directory.GetFileSystemEntries(elsewhere.Path));
            Assert.Equal("untouched", File.ReadAllText(file));
        }
    }

    [Fact]
    public async Task A_file_that_is_no_registration_is_left_alone()
    {
        _registry.Write("shop.json", "notes");
        Command.Run("mkfifo", _registry.RegistrationPath("shop-2"));
        await using var launcher = new Registrant(_registry.Path);

        Assert.Equal("shop-3", await launcher.RegisterAsync());
        Assert.Equal("notes", File.ReadAllText(_registry.RegistrationPath("shop")));
    }

    [Fact]
    public async Task A_folder_that_cannot_be_made_is_named()
    {
        var folder = Path.Combine(_registry.Write("file", ""), "registry");
        await using var launcher = new Registrant(folder);

        Assert.Contains($"Cannot write to the registry folder {folder}", (await Assert.ThrowsAsync<RegistrationException>(() => launcher.RegisterAsync())).Message);
    }

    private static string Mode(string path) => Convert.ToString((int)File.GetUnixFileMode(path), 8);
}
