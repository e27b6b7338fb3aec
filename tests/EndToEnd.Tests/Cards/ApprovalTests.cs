using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Cards;

public sealed class ApprovalTests : IDisposable
{
    private readonly TempFolder _state = new();

    private Variables Settings => new() { ["CARDS"] = "true", ["APPROVALS"] = "person", ["RELAY_STATE_DIR"] = _state.Path, ["LOG_LEVEL"] = "trace" };

    private string KeyFile => _state.PathOf("approvals.key");

    public void Dispose() => _state.Dispose();

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task No_call_made_of_what_the_model_was_given_allows_a_request_and_the_card_s_does_in_another_process(string version)
    {
        using var chat = await Chat.StartAsync(version, Settings);
        var file = $"{ScriptedModel.NewMarker()}.txt";
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Shell($"touch {file}"), chat.Tools.Shell("touch second.txt")));
        var request = asked.Is("waiting").Has("Only the user can allow it: on the card").Lacks("\"approve\": \"once\"").RequestId();
        var proof = await ProofAsync();
        ToolResult[] given = [asked, await chat.ListAsync(), await chat.ReadAsync(new { view = "full" }), await chat.SendAsync(new { request, approve = "once" })];
        var text = string.Join('\n', given.Select(result => result.Text).Append((await chat.ReadAsync(new { card = true })).Text));

        foreach (var word in Regex.Matches(text, @"[\w.:-]{8,}").Select(match => match.Value).Distinct().Append(""))
        {
            (await chat.SendAsync(new { request, approve = " Always", card = true, proof = word })).IsRefused("APPROVALS=person", "on the card", $"--request {request} --approve once");
            (await chat.SendAsync(new { request, approve = "once", instance = word, proof = word })).IsRefused();
        }

        (await chat.SendAsync(new { request, answers = """[["once"]]""" })).IsRefused("asks for permission");
        (await chat.SendAsync(new { request, approve = "once", instance = "shop", proof })).IsRefused("APPROVALS=person");
        Assert.False(File.Exists(chat.OpenCode.Sandbox.PathOf(file)));
        var json = await ShellAsync("read", Chat.Name, "--session", chat.Session, "--json");
        Assert.DoesNotContain(proof, string.Concat([text, json, chat.Server.Stderr, .. given.Select(result => result.ForCard?.ToJsonString())]));

        (await chat.Begin("send", new { request, approve = "once", card = true, proof }, await chat.StartServerAsync(Settings)).ResultAsync()).Has($"Answered {request}");
        var second = (await chat.ReadAsync(new { wait_seconds = 50 })).Is("waiting").RequestId();
        Assert.True(File.Exists(chat.OpenCode.Sandbox.PathOf(file)));
        (await chat.SendAsync(new { request = second, approve = "once", proof })).IsRefused("APPROVALS=person");
        (await chat.SendAsync(new { request = second, approve = "reject" })).Is("finished");

        async Task<string> ProofAsync() => (string)(await chat.ReadAsync(new { card = true })).ForCard["requests"][0]["proof"];

        async Task<string> ShellAsync(params string[] arguments) =>
            (await ChildProcess.RunAsync(Programs.Server, arguments, Settings.With(new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path }))).Stdout;
    }

    [Fact]
    public async Task The_command_that_a_result_names_allows_it_and_the_model_can_still_answer_a_question()
    {
        var settings = Settings.With(new Variables { ["CARDS"] = "false" });
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2, settings);
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Question("Sure?", "Yes"), chat.Tools.Shell("touch by-shell.txt"), "Both."));
        var command = (await chat.SendAsync(new { request = asked.RequestId(), answers = "Yes" })).Is("waiting").Lacks("card").Find("with: opencode-relay-mcp (.*)");

        var ran = await ChildProcess.RunAsync(Programs.Server, command.Split(' '), settings.With(new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path }));
        Assert.Equal((0, "Both."), (ran.ExitCode, ran.Stdout));
    }

    [Fact]
    public async Task A_proof_holds_behind_another_gateway()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var request = (await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch proxied.txt"), "Through."))).RequestId();
        var port = FreePort.Next();
        using var proxy = await McpProxy.StartAsync(port, Patience.ForSigns.With(Settings).With(new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path }), "--stateless");
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{port}") };
        var (far, instance) = (new HttpChat(http, Token: null), Chat.Name);

        var uri = (string)(await far.Request("tools/list").SuccessAsync())["tools"][0]["_meta"]["ui"]["resourceUri"];
        Assert.StartsWith("<!doctype html>", (string)(await far.Request("resources/read", new { uri }).SuccessAsync())["contents"][0]["text"]);
        (await far.CallAsync("send", new { instance, request, approve = "once" })).IsRefused("APPROVALS=person");
        var proof = (string)(await far.CallAsync("read", new { instance, session = chat.Session, card = true })).ForCard["requests"][0]["proof"];
        (await far.CallAsync("send", new { instance, request, approve = "once", card = true, proof })).Has("Answered");
        (await chat.ReadAsync(new { wait_seconds = 50 })).Replies("Through.");
    }

    [Fact]
    public async Task Servers_that_start_together_keep_one_private_key_and_replace_one_that_is_damaged_or_shared()
    {
        await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => StartAsync()));
        var key = await File.ReadAllBytesAsync(KeyFile);
        await StartAsync();
        Assert.Equal(key, await File.ReadAllBytesAsync(KeyFile));

        foreach (var spoil in new Action[] { () => File.SetUnixFileMode(KeyFile, (UnixFileMode)0b110_100_100), () => File.WriteAllText(KeyFile, "") })
        {
            spoil();
            await StartAsync();
            Assert.NotEqual(key, key = await File.ReadAllBytesAsync(KeyFile));
            Assert.Equal((32, UnixFileMode.UserRead | UnixFileMode.UserWrite), (key.Length, File.GetUnixFileMode(KeyFile)));
        }

        async Task StartAsync() => Assert.Equal(0, (await ChildProcess.RunAsync(Programs.Server, [], Settings.With(new Variables { ["RELAY_REGISTRY_DIR"] = _state.PathOf("none") }))).ExitCode);
    }

    [Theory]
    [InlineData("touch \"$0/state\"")]
    [InlineData("mkdir -m 777 \"$0/state\"")]
    [InlineData("mkdir -p \"$0/state/approvals.key\"")]
    public async Task Where_the_key_cannot_be_kept_the_server_does_not_start(string spoil)
    {
        Command.Run("sh", "-c", spoil, _state.Path);
        var (code, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, [], Settings.With(new Variables { ["RELAY_STATE_DIR"] = _state.PathOf("state") }));

        Assert.Equal((2, ""), (code, stdout));
        Assert.All(["APPROVALS=person", "RELAY_STATE_DIR", _state.PathOf("state")], text => Assert.Contains(text, stderr));
    }
}
