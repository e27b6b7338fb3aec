namespace EndToEnd.Tests.Links;

public class IdentityTests
{
    [Fact]
    public async Task A_stale_registration_whose_port_leads_elsewhere_gets_nothing()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        var other = await OpenCodeServer.SharedAsync(OpenCodeBinaries.Oldest);
        await chat.SendAsync("known");
        chat.Proxy.Retarget(other.Port);
        chat.Proxy.Cut();
        chat.Registry.Register("same-folder", other.Port, fields: new { hostname = "desk", cwd = other.Directory, fingerprint = "0123456789abcdef" });
        var message = ScriptedModel.NewMarker();

        var fresh = await chat.StartServerAsync();
        var results = await Task.WhenAll(
            chat.SendAsync(new { message, session = "new" }),
            chat.Begin("send", new { message, session = "new" }, fresh).ResultAsync(),
            chat.SendAsync(new { instance = "same-folder", message, session = "new" }));

        Assert.All(results, result => result.IsRefused("leads to another OpenCode", "not delivered"));
        (await fresh.ListAsync()).Has("2 unreachable");
        Assert.Equal(0, other.Model.AskCount(message));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_registration_may_spell_its_directory_through_a_symlink(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var link = File.CreateSymbolicLink(chat.Own(new TempFolder()).PathOf("link"), chat.OpenCode.Directory).FullName;
        chat.Registry.Register(Chat.Name, chat.Proxy.Port, fields: new { cwd = link });

        (await chat.SendAsync(new { session = chat.Session[..^2], message = "hello" })).Replies("echo: hello");
    }

    [Fact]
    public async Task A_turn_is_not_followed_to_another_launch_that_takes_its_name()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        var gate = new Gate();
        var call = chat.Begin("send", new { message = chat.Model.Script(new Step().Say("Mine ").WaitAt(gate).Say("alone.")) });
        await call.WaitForProgressAsync("Mine ");
        chat.Registry.Register(Chat.Name, await OpenCodeServer.SharedAsync(OpenCodeBinaries.Oldest));
        chat.Proxy.Refuse();
        chat.Proxy.Cut();
        await call.WaitForProgressAsync("[waiting, ");
        Assert.False(call.IsCompleted);

        gate.Open();
        chat.Registry.Register($"{Chat.Name}-2", chat.OpenCode);
        (await call.ResultAsync()).Replies("Mine alone.").Has($"{Chat.Name}-2");
    }

    [Fact]
    public async Task The_name_of_an_instance_that_left_never_means_its_sibling()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        chat.Registry.Register($"{Chat.Name}-api", chat.OpenCode.Port, fields: new { cwd = chat.OpenCode.Directory, launchId = "another" });
        await chat.ListAsync();
        chat.Registry.Unregister(Chat.Name);

        (await chat.SendAsync("lost")).Is("link lost").Has("disconnected", "not delivered");
        (await chat.SendAsync(new { instance = "shop", message = "lost" })).IsRefused("several", "laptop-shop (disconnected)");
        Assert.Empty(await chat.StoredPromptsAsync());
    }

    [Fact]
    public async Task A_password_is_asked_for_plainly_and_taken_from_the_environment_when_there_is_no_key()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        File.Delete(chat.Registry.KeyPath(Chat.Name));

        (await chat.ListAsync()).Has($"{Chat.Name}: needs a password", "OPENCODE_SERVER_PASSWORD");
        (await chat.SendAsync("x")).IsRefused(Chat.Name, "needs a password");
        var knowing = await chat.StartServerAsync(new() { ["OPENCODE_SERVER_PASSWORD"] = chat.OpenCode.Password, ["LOG_LEVEL"] = "trace" });
        (await chat.Begin("send", new { message = "in" }, knowing).ResultAsync()).Replies("echo: in");
        Assert.NotEmpty(knowing.Stderr);
        Assert.DoesNotContain(chat.OpenCode.Password, knowing.Stderr);
    }
}
