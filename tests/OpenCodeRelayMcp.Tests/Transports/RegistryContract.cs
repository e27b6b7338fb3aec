using System.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>How a registry folder is read, here or on a relay.</summary>
public abstract class RegistryContract : TransportContract
{
    [Fact]
    public async Task Each_change_shows_in_the_very_next_discovery()
    {
        var transport = await OpenAsync();
        Assert.Empty((await transport.LookAsync()).Endpoints);

        // In place and at one size, faster than some file systems' clocks tick.
        for (var port = 10_000; port < 10_020; port++)
        {
            File.WriteAllText(Registry.RegistrationPath("a"), $$"""{"name":"a","port":{{port}},"host":"example.org","username":"me"}""");
            Assert.Equal($"http://127.0.0.1:{port}/", (await transport.OnlyAsync()).Route.BaseUrl.ToString());
        }
        Registry.WriteKey("a", "pa ss'\\n$x\n");
        Assert.Equal(new Credentials("me", "pa ss'\\n$x"), (await transport.OnlyAsync()).Credentials);
        Registry.Unregister("a");
        Assert.Empty((await transport.LookAsync()).Endpoints);
    }

    [Fact]
    public async Task A_heartbeat_keeps_the_endpoint_and_a_reconnect_keeps_the_launch()
    {
        var transport = await OpenAsync();
        async Task<Endpoint> After(int port, object fields)
        {
            Registry.Register("a", port, fields: fields);
            return await transport.OnlyAsync();
        }

        var first = await After(1, new { localPort = 4096 });
        Assert.Equal(("laptop", "/home/user/project"), (first.Hostname, first.Directory));
        Assert.Equal(first, await After(1, new { localPort = 4096 }));
        var moved = await After(2, new { localPort = 4096 });
        Assert.Equal(first.Launch, moved.Launch);
        Assert.NotEqual(first.Route, moved.Route);
        Assert.NotEqual(first.Launch, (await After(2, new { localPort = 4097 })).Launch);
        var ours = await After(2, new { launchId = "id", fingerprint = "print" });
        Assert.Equal(("id", "print"), (ours.Launch, ours.Fingerprint));
    }

    [Fact]
    public async Task Odd_folders_names_and_encodings_are_just_text()
    {
        var folder = Directory.CreateDirectory(Path.Join(Registry.Path, "it's $(a) `b` *")).FullName;
        string[] names = ["-rf", "two  words", "it's \"$HOME\" *\\n", "店 café"];
        Encoding[] encodings = [Encoding.Unicode, Encoding.UTF8, Encoding.BigEndianUnicode, new UTF8Encoding(false)];
        foreach (var (index, name) in names.Index())
            File.WriteAllText(Path.Join(folder, name + ".json"), $"{{\r\n\"Name\": \"n{index}é\",\r\n\"port\": \"{index + 1}\"\r\n}}\r\n", encodings[index]);

        var found = await (await OpenAsync(folder)).LookAsync();

        Assert.Empty(found.Problems);
        Assert.Equal(["n0é", "n1é", "n2é", "n3é"], found.Endpoints.Select(endpoint => endpoint.Name).Order());
    }

    [Fact]
    public async Task What_is_not_a_registration_is_named_and_never_followed()
    {
        var elsewhere = Own(new RegistryFolder());
        Registry.Register("good", 1);
        Registry.Write("broken.json", "{");
        Registry.Write("huge.json", new string(' ', 1 << 20));
        Registry.Write(".draft.json", "{");
        Registry.Write("notes.txt", "{");
        Directory.CreateDirectory(Registry.RegistrationPath("folder"));
        Command.Run("mkfifo", Registry.RegistrationPath("pipe"));
        File.CreateSymbolicLink(Registry.RegistrationPath("link"), elsewhere.Register("linked", 2, "secret"));
        File.CreateSymbolicLink(Registry.RegistrationPath("zero"), "/dev/zero");
        File.CreateSymbolicLink(Registry.KeyPath("good"), elsewhere.KeyPath("linked"));

        var found = await (await OpenAsync()).LookAsync();

        Assert.Equal(("good", null), (Assert.Single(found.Endpoints).Name, found.Endpoints[0].Credentials));
        string[] expected =
        [
            "broken.json is not valid JSON", "folder.json is a folder", "good.key is a symbolic link", "huge.json is larger than 16384 bytes",
            "link.json is a symbolic link", "pipe.json is a FIFO", "zero.json is a symbolic link",
        ];
        Assert.Equal(expected.Length, found.Problems.Count(problem => !problem.HidesInstances));
        Assert.All(expected, text => Assert.Contains(text, found.Text()));
    }

    [Fact]
    public async Task A_key_with_another_owner_is_not_used()
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Only root can give a file away.");
        Registry.Register("theirs", 1, "fine");
        Registry.Register("mixed", 2, "secret");
        Command.Run("chown", "12345", Registry.RegistrationPath("theirs"), Registry.KeyPath("theirs"), Registry.RegistrationPath("mixed"));

        var found = await (await OpenAsync()).LookAsync();

        Assert.Equal("fine", found.Named("theirs").Credentials.Password);
        Assert.Null(found.Named("mixed").Credentials);
        Assert.Contains("mixed.key has another owner than mixed.json", found.Text());
    }

    [Fact]
    public async Task A_folder_that_belongs_to_another_user_is_reported()
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Only root can give a folder away.");
        var transport = await OpenAsync();
        Assert.Empty((await transport.LookAsync()).Problems);

        Command.Run("chown", "12345", Registry.Path);

        await transport.UntilProblemAsync("belongs to another user (uid 12345)");
    }

    [Fact]
    public async Task A_missing_folder_is_normal_and_an_open_or_unusable_one_is_reported()
    {
        var folder = Path.Join(Registry.Path, "not", "yet");
        var transport = await OpenAsync(folder);
        Assert.Empty((await transport.LookAsync()).Problems);

        Directory.CreateDirectory(folder);
        Command.Run("chmod", "1777", folder);
        Assert.Contains("Other users can write", (await transport.LookAsync()).Text());
        Command.Run("chmod", "555", folder);
        Assert.Empty((await transport.LookAsync()).Problems);

        Directory.Delete(folder);
        File.WriteAllText(folder, "");
        Assert.True(Assert.Single((await transport.LookAsync()).Problems).HidesInstances);
    }

    [Fact]
    public async Task A_port_goes_to_the_newer_file_and_a_name_to_the_file_called_after_it()
    {
        Registry.Register("new", 1);
        Registry.Register("old", 1);
        Registry.Age("old", TimeSpan.FromSeconds(5));
        Registry.Age("new", TimeSpan.FromSeconds(2));
        Registry.Register("impostor", 2, fields: new { name = "new" });

        var found = await (await OpenAsync()).LookAsync();

        Assert.Equal((null, 1), (found.Named("new").Blocked, found.Named("new").Route.BaseUrl.Port));
        Assert.Contains("newer registration \"new\"", found.Named("old").Blocked);
        Assert.Contains("impostor.json is ignored: new.json also claims", Assert.Single(found.Problems).Text);
    }

    private protected abstract Task<ITransport> OpenAsync(string folder = null);

    private protected override Task<ITransport> ServeAsync(params (string Name, int Port, string Password)[] instances)
    {
        foreach (var (name, port, password) in instances)
            Registry.Register(name, port, password);
        return OpenAsync();
    }
}
