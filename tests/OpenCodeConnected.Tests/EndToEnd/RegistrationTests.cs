using OpenCode.Client;
using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class RegistrationTests
{
    [Fact]
    public async Task From_an_awkward_folder_it_registers_refills_and_stays_fresh_on_one_login_until_it_is_killed()
    {
        const string Folder = "it's \"my\" $HOME 待办 100%";
        var name = $"{Environment.MachineName}-{Folder}";
        using var laptop = new Machine(OpenCodeBinaries.V2, Folder) { Settings = { ["INSTANCE_NAME"] = null } };
        using var relay = await Relay.StartAsync(laptop);
        var launcher = laptop.Start("--headless");

        var registration = await laptop.RegisteredAsync(name);
        Assert.Equal((name, laptop.Sandbox.Directory), ((string?)registration["name"], (string?)registration["cwd"]));
        Assert.InRange(Machine.PortOf(registration, "localPort"), 4096, 5095);
        await laptop.LoggedAsync("Registered as");

        Directory.Delete(laptop.Registry.Path, recursive: true);
        await laptop.AssertReachableAsync(await laptop.RegisteredAsync(name), name);

        laptop.Registry.Age(name, TimeSpan.FromHours(1));
        await laptop.Until(() => File.GetLastWriteTimeUtc(laptop.Registry.RegistrationPath(name)) > DateTime.UtcNow.AddMinutes(-1), "a fresh time on the file");
        Assert.Equal(1, relay.Sshd.LoginCount);

        var children = launcher.Descendants();
        launcher.Send(Signal.Kill);
        await laptop.Registry.WaitUntilEmptyAsync();
        await children.AllEndAsync();
    }

    [Fact]
    public async Task Protect_keeps_out_whoever_lacks_the_key_and_the_key_is_nowhere_else()
    {
        using var laptop = new Machine(OpenCodeBinaries.V1) { Settings = { ["OPENCODE_SERVER_USERNAME"] = "ada" } };
        using var relay = await Relay.StartAsync(laptop);
        var launcher = laptop.Start("--headless", "--protect");
        var registration = await laptop.RegisteredAsync();

        await laptop.AssertReachableAsync(registration);
        await Assert.ThrowsAsync<OpenCodeException>(() => laptop.AskAsync(registration, (openCode, ct) => openCode.IdentifyAsync(ct), name: "no key"));
        var key = laptop.Registry.ReadKey(Machine.Name)!;
        var children = launcher.Descendants();
        var commandLines = children.Concat(relay.Sshd.Process.Descendants()).Select(process => process.CommandLine());
        Assert.All([registration.ToJsonString(), laptop.Log, launcher.Stderr, .. commandLines], text => Assert.DoesNotContain(key, text));

        launcher.Send(Signal.Terminate);
        await launcher.WaitForExitAsync();
        Assert.Empty(laptop.Registry.FileNames);
        Assert.DoesNotContain(children, child => child.IsAlive);
        Assert.Empty(Directory.GetFiles(laptop.StateFolder, "*.key"));
    }

    [Fact]
    public async Task Two_launchers_with_one_name_both_appear_and_keep_their_names()
    {
        using var first = Machine.WithStandIn();
        using var second = Machine.WithStandIn();
        second.Settings["RELAY_REGISTRY_DIR"] = first.Registry.Path;
        using var relay = await Relay.StartAsync(first);
        second.Settings["RELAY_SSH_CMD"] = relay.Command;
        first.Start("--headless");
        second.Start("--headless");
        var (one, two) = (await first.RegisteredAsync("shop"), await first.RegisteredAsync("shop-2"));
        await first.LoggedAsync("Registered as");
        await second.LoggedAsync("Registered as");

        relay.Link.Cut();

        Assert.Equal((string?)one["launchId"], (string?)(await first.RegisteredAsync("shop", after: one))["launchId"]);
        Assert.Equal((string?)two["launchId"], (string?)(await first.RegisteredAsync("shop-2", after: two))["launchId"]);
    }

    [Fact]
    public async Task The_fingerprint_follows_a_folder_that_becomes_a_repository()
    {
        using var laptop = new Machine(OpenCodeBinaries.V1) { Settings = { ["RESCAN_INTERVAL_MS"] = "1000" } };
        var (git, aside) = (laptop.Sandbox.PathOf(".git"), Path.Combine(laptop.Sandbox.Home, "git"));
        Directory.Move(git, aside);
        laptop.Start("--headless");
        var before = await laptop.RegisteredAsync();

        Directory.Move(aside, git);
        using var http = OpenCodeServer.ClientFor(Machine.PortOf(before), null);
        (await http.PostAsync("/instance/dispose", null)).EnsureSuccessStatusCode();

        await laptop.Until(() => (string?)laptop.Registry.Read(Machine.Name)!["fingerprint"] != (string?)before["fingerprint"], "a new fingerprint");
        await laptop.AssertReachableAsync(await laptop.RegisteredAsync());
    }
}
