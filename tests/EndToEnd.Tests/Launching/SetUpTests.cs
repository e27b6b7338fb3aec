namespace EndToEnd.Tests.Launching;

/// <summary>The ways in which people have OpenCode set up.</summary>
public class SetUpTests
{
    private const string Broken = "{\n  \"provider\": { \"own\": { \"options\": { \"apiKey\": \"sk-in-the-file\" } } },\n  \"model\": oops\n}\n";

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Sessions_that_the_chat_starts_take_the_launchs_agent_and_model_unless_it_names_others(string version)
    {
        using var launched = await Launched.StartAsync(new(version), "--agent", "plan", "--model=scripted/two");
        var sandbox = launched.Sandbox;
        async Task<(string Model, bool Wrote)> TryAsync(string agent = null, string model = null)
        {
            var file = $"{ScriptedModel.NewMarker()}.txt";
            var message = sandbox.Model.Script(sandbox.Tools.Write(file, "x\n"));
            (await launched.SendAsync(message, "new", agent, model)).Is("finished");
            return ((await sandbox.Model.AskedAsync(message)).Model, File.Exists(sandbox.PathOf(file)));
        }

        Assert.Equal(("two", false), await TryAsync());
        Assert.Equal(("one", false), await TryAsync(model: "scripted/one"));
        Assert.Equal(("two", true), await TryAsync(agent: "build"));
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task A_launch_agent_that_does_not_exist_is_named_and_nothing_runs_in_its_place()
    {
        using var launched = await Launched.StartAsync(new(OpenCodeBinaries.V1), "--agent", "plann");

        (await launched.SendAsync("hello")).IsRefused("no agent \"plann\", which its launcher was started with", "Nearest: plan");
        Assert.Empty(launched.Sandbox.Model.Requests);
        (await launched.SendAsync("hello", agent: "plan")).Replies("echo: hello");
    }

    [Theory]
    [InlineData(OpenCodeBinaries.Oldest, true, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V1, true)]
    [InlineData(OpenCodeBinaries.V2, false, Traits = ["Suite", "Slow"])]
    public async Task An_OpenCode_that_listens_on_another_address_registers_and_stays_there(string version, bool byConfiguration)
    {
        var sandbox = new Sandbox(version);
        if (byConfiguration)
            sandbox.WriteGlobalConfig("""{"server": {"hostname": "127.0.0.2"}}""");
        using var launched = await Launched.StartAsync(sandbox, byConfiguration ? [] : ["--hostname", "127.0.0.2"]);

        (await launched.SendAsync("hello")).Replies("echo: hello");
        using var there = new System.Net.Sockets.TcpClient("127.0.0.2", launched.Launcher.Port);
        Assert.Contains($"{version} on port", await launched.StatusAsync());
    }

    [Theory]
    [InlineData(OpenCodeBinaries.V1, "0.0.0-beta-17778", false, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V2, "0.0.0-beta-17778", true)]
    public async Task A_preview_builds_dialect_is_found_out(string version, string calledItself, bool needsPassword)
    {
        using var folder = new TempFolder();
        var sandbox = new Sandbox(version);
        sandbox.Environment["OPENCODE_BIN"] = folder.WriteExecutable("opencode", $"#!/bin/sh\n[ \"$1\" != --version ] || exec echo {calledItself}\nexec '{sandbox.Binary}' \"$@\"\n");
        using var launched = await Launched.StartAsync(sandbox);

        (await launched.SendAsync("hello")).Replies("echo: hello");
        Assert.Equal(needsPassword, launched.Launcher.Password is not null);
        Assert.Contains($"{calledItself} at ", await launched.StatusAsync());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_folder_that_becomes_a_repository_goes_on_before_its_launcher_has_noticed(string version)
    {
        var sandbox = new Sandbox(version);
        sandbox.Environment["RESCAN_INTERVAL_MS"] = "1000";
        Directory.Delete(sandbox.PathOf(".git"), recursive: true);
        using var launched = await Launched.StartAsync(sandbox);
        using var server = await launched.StartServerAsync();
        (await server.CallAsync("send", new { instance = Launched.Name, message = "before" })).Replies("echo: before");
        var before = (string)launched.Launcher.Registration["fingerprint"];

        launched.Launcher.Process.Send(Signal.Stop);
        sandbox.CommitEverything();
        using var http = launched.Launcher.ConnectLocally();
        (await http.PostAsync("/instance/dispose", null)).EnsureSuccessStatusCode();
        await Wait.Until(async () => (await http.GetStringAsync("/project/current")).Contains("\"git\"", StringComparison.Ordinal), "OpenCode to reload");

        (await launched.ListAsync()).Has("shop: idle");
        (await server.CallAsync("send", new { instance = Launched.Name, message = "after" })).Replies("echo: after");
        launched.Launcher.Process.Send(Signal.Continue);
        await Wait.Until(() => (string)launched.Launcher.Registration["fingerprint"] != before, "the launcher to notice");
        (await server.CallAsync("send", new { instance = Launched.Name, message = "later" })).Replies("echo: later");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_syntax_error_in_the_configuration_is_named_everywhere_and_the_file_is_never_quoted(string version)
    {
        using var launched = await Launched.StartAsync(new(version, files: new() { ["opencode.json"] = Broken }));

        var sent = await launched.SendAsync("hello");
        Assert.Equal(!OpenCodeBinaries.IsV2(version), sent.IsError);
        foreach (var text in new[] { sent.Text, (await launched.ListAsync()).Text, await launched.StatusAsync() })
        {
            Assert.Contains(launched.Sandbox.PathOf("opencode.json"), text);
            Assert.Contains("line 3", text);
            Assert.DoesNotContain("sk-in-the-file", text);
        }

        // Whichever version of the server asks the registered port, it gets nothing of the file.
        using var registered = OpenCodeServer.ClientFor(launched.Launcher.Port, launched.Launcher.Password);
        Assert.DoesNotContain("sk-in-the-file", await (await registered.GetAsync("/path")).Content.ReadAsStringAsync() + launched.Launcher.Process.Stderr);
    }

    [Theory, QuickOn(OpenCodeBinaries.Oldest, OpenCodeBinaries.V1)]
    public async Task A_configuration_that_breaks_at_a_reload_is_named_and_never_quoted(string version)
    {
        using var launched = await Launched.StartAsync(new(version));
        (await launched.SendAsync("before")).Replies("echo: before");
        var path = launched.Sandbox.Write("opencode.json", Broken);
        using var http = launched.Launcher.ConnectLocally();
        await http.PostAsync("/instance/dispose", null);
        await Wait.Until(async () => !(await http.GetAsync("/path")).IsSuccessStatusCode, "OpenCode to reload");

        (await launched.SendAsync("after")).IsRefused($"cannot load its configuration file {path} (line 3,").Lacks("sk-in-the-file");
        (await launched.ListAsync()).Has(path).Lacks("sk-in-the-file");
    }
}
