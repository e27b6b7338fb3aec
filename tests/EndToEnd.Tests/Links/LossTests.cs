using System.Net.Sockets;

namespace EndToEnd.Tests.Links;

public class LossTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_link_that_stays_down_says_whether_the_prompt_was_delivered(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var gate = new Gate();
        var call = chat.Begin("send", new { message = chat.Model.Script(new Step().Say("So far ").WaitAt(gate).Say("so good.")), wait_seconds = 8 });
        await call.WaitForProgressAsync("So far ");
        chat.Proxy.Refuse();
        chat.Proxy.Cut();

        var undelivered = chat.SendAsync(new { message = "never", session = "new" });
        Assert.Equal("So far ", (await call.ResultAsync()).Is("link lost").Has("refuses connections", "The prompt was delivered.").Reply());
        (await undelivered).Is("link lost").Has("The prompt was not delivered");
        gate.Open();
        chat.Proxy.Accept();
        (await chat.ReadAsync(new { wait_seconds = 60 })).Replies("So far so good.");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_restart_mid_turn_is_reported_and_its_leftovers_are_not_live_work(string version)
    {
        using var openCode = await OpenCodeServer.StartAsync(version);
        using var chat = await Chat.StartAsync(openCode);
        var asked = (await chat.SendAsync(chat.Model.Script(new Step().Say("Started.").Call(chat.Tools.Shell("touch x")), new Step().Say("Half").WaitAt(new Gate())))).Is("waiting");
        var call = chat.Begin("send", new { request = asked.RequestId(), approve = "once" });
        await call.WaitForProgressAsync("Half");
        await openCode.RestartAsync();

        (await call.ResultAsync()).Is("failed").Has("Started.\n\nHalf", "stopped or restarted", "was delivered");
        (await chat.ReadAsync()).Has("· idle ·", "(unfinished, and not running here)").Lacks("in progress");
        (await chat.ListAsync()).Has(": idle");
        (await chat.SendAsync("go on")).Replies("echo: go on");
        (await chat.ReadAsync(new { wait_seconds = 30 })).Replies("echo: go on");
        (await chat.ReadAsync()).Has("(broke off)");
    }

    [Fact]
    public async Task A_launcher_that_is_restarted_mid_turn_is_reported_as_that()
    {
        using var sandbox = new Sandbox(OpenCodeBinaries.V2);
        using var registry = new RegistryFolder();
        using var first = await LauncherProcess.StartAsync(sandbox, "shop", registry);
        using var server = await McpServerProcess.StartAsync(registry, Patience.ForSigns);
        var call = server.Begin("send", new { instance = "shop", message = sandbox.Model.Script(new Step().Say("Half").WaitAt(new Gate())) });
        await call.WaitForProgressAsync("Half");

        await first.Process.KillAsync();
        using var second = await LauncherProcess.StartAsync(sandbox, "shop", registry);

        (await call.ResultAsync()).Is("link lost").Has("Half", "was restarted", "The prompt was delivered.");
    }

    [Fact]
    public async Task Hanging_up_on_a_new_launch_while_it_loads_its_providers_does_no_harm()
    {
        using var sandbox = new Sandbox(OpenCodeBinaries.V1);

        // Its own list of models makes the loading last.
        sandbox.Environment["OPENCODE_MODELS_PATH"] = null;
        using var registry = new RegistryFolder();
        using var launcher = await LauncherProcess.StartAsync(sandbox, "shop", registry);
        using (var caller = new TcpClient("127.0.0.1", launcher.Port))
        using (var http = OpenCodeServer.ClientFor(launcher.Port, null))
        {
            await caller.GetStream().WriteAsync("GET /config/providers HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());
            // Once this is answered, the request before it has been read.
            await http.GetStringAsync("/global/health");
        }

        using var server = await McpServerProcess.StartAsync(registry, Patience.ForSigns);
        (await server.CallAsync("send", new { instance = "shop", message = "hello" })).Replies("echo: hello");
    }

    [Fact]
    public async Task A_sleeping_laptop_is_unreachable_spoils_nothing_and_stays_registered()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        var sleeper = chat.Own(new FaultProxy(chat.OpenCode.Port));
        sleeper.GoSilent();
        chat.Registry.Register("sleeper", chat.OpenCode, sleeper.Port);
        chat.Registry.Age("sleeper", TimeSpan.FromHours(1));
        var server = await chat.StartServerAsync(Patience.Usual.With(new Variables { ["LOG_LEVEL"] = "info" }));

        (await server.CallAsync("instances")).Has("sleeper: not answering yet");
        await server.Process.WaitForLineAsync("sleeper is unreachable");
        (await server.ListAsync()).Has("sleeper: unreachable", "may be asleep", "Since ");
        (await chat.Begin("send", new { message = "awake" }, server).ResultAsync()).Replies("echo: awake");
        Assert.NotNull(chat.Registry.Read("sleeper"));

        sleeper.Resume();
        await Wait.Until(async () => !(await server.ListAsync()).Text.Contains("unreachable", StringComparison.Ordinal), "a check in the background to find it awake");
    }

    [Fact]
    public async Task Only_a_registration_that_is_both_refused_and_old_is_pruned()
    {
        using var registry = new RegistryFolder();
        registry.Register("blip", FreePort.Next());
        registry.Register("dead", FreePort.Next(), "secret");
        registry.Age("dead", TimeSpan.FromSeconds(61));
        registry.Write("notes.json", "[1, 2]");
        using var server = await McpServerProcess.StartAsync(registry, Patience.ForSigns);

        (await server.ListAsync()).Has("blip: unreachable", "refuses connections", "notes.json").Lacks("- dead");
        Assert.Equal(["blip.json", "notes.json"], registry.FileNames);
    }

    [Fact]
    public async Task A_dead_registration_is_left_out_whichever_server_prunes_it()
    {
        using var registry = new RegistryFolder();
        using McpServerProcess first = await McpServerProcess.StartAsync(registry, Patience.ForSigns), second = await McpServerProcess.StartAsync(registry, Patience.ForSigns);
        using var staged = new RegistryFolder();
        foreach (var name in Enumerable.Range(0, 100).Select(number => $"dead-{number}"))
        {
            staged.Register(name, FreePort.Next());
            staged.Age(name, TimeSpan.FromHours(1));
            File.Move(staged.RegistrationPath(name), registry.RegistrationPath(name));
        }

        var listings = await Task.WhenAll(first.ListAsync(), second.ListAsync());

        Assert.All(listings, listing => listing.Has("No instances are connected"));
        Assert.Empty(registry.FileNames);
    }
}
