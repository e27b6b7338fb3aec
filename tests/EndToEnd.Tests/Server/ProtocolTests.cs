using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Server;

public sealed class ProtocolTests : IDisposable
{
    private static readonly JsonSerializerOptions Readable = new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly string Snapshot = Path.Combine(Repository.Root, "tests/EndToEnd.Tests/Server/tools.snapshot.json");

    private readonly RegistryFolder _registry = new();

    public void Dispose() => _registry.Dispose();

    [Fact]
    public async Task The_tool_list_matches_its_snapshot_and_stays_small()
    {
        using var server = await McpServerProcess.StartAsync(_registry);
        var tools = await server.ListToolsAsync();
        var listed = tools.ToJsonString(Readable) + "\n";
        if (Environment.GetEnvironmentVariable("UPDATE_SNAPSHOTS") == "1")
            await File.WriteAllTextAsync(Snapshot, listed);

        Assert.Equal(await File.ReadAllTextAsync(Snapshot), listed);
        Assert.InRange(Encoding.UTF8.GetByteCount(tools.Parent.ToJsonString()), 1, 5_499);
        Assert.Contains("never approve on your own", (string)server.Handshake["instructions"]);
    }

    [Fact]
    public void The_manual_lists_exactly_the_arguments_of_the_snapshot()
    {
        var sections = File.ReadAllText(Path.Combine(Repository.Root, "docs/reference/tools.md")).Split("\n## ");
        Assert.All(JsonNode.Parse(File.ReadAllText(Snapshot)).AsArray(), tool => Assert.Equal(
            tool["inputSchema"]["properties"].AsObject().Select(property => property.Key),
            FirstColumn(sections.Single(section => section.StartsWith($"{tool["name"]}\n", StringComparison.Ordinal)))));
    }

    [Fact]
    public void The_manual_and_the_example_file_list_exactly_the_variables_that_are_read()
    {
        var example = Regex.Matches(File.ReadAllText(Path.Combine(Repository.Root, ".env.example")), "^#? ?([A-Z_]+)=", RegexOptions.Multiline).Select(match => match.Groups[1].Value);
        var documented = FirstColumn(File.ReadAllText(Path.Combine(Repository.Root, "docs/reference/settings.md")));
        string[] setForChildren = ["NO_PROXY", "JUMP_OPTIONS", "USER_SHELL", "NOTIFY_TITLE", "NOTIFY_BODY", "TAILSCALE_BE_CLI", "RELAY_SCRIPT", "NOTIFY_LINK"];
        var read = Directory.EnumerateFiles(Path.Combine(Repository.Root, "src"), "*.cs", SearchOption.AllDirectories)
            .Where(file => !file.EndsWith("/ServiceVariables.cs", StringComparison.Ordinal))
            .SelectMany(file => Regex.Matches(File.ReadAllText(file), "\"(TRANSPORT|CARDS|APPROVALS|[A-Z]+(_[A-Z]+)+)\"").Select(match => match.Groups[1].Value))
            .Where(name => !Regex.IsMatch(name, "^(XDG|SSH|DOTNET|LC)_"))
            .Except(setForChildren);

        Assert.Equal(read.Distinct().Order(), example.Distinct().Order());
        Assert.Equal(read.Distinct().Order(), documented.Distinct().Order());
    }

    [Theory]
    [InlineData("TRANSPORT", "pigeon", "local-relay, ssh-relay, direct")]
    [InlineData("MAX_RESULT_CHARS", "12", "from 1000 to")]
    [InlineData("GATEWAY_URL", "https://me:secret@relay.example.com/mcp", "an origin alone")]
    [InlineData("APPROVALS", "human", "chat or person")]
    [InlineData("SILENCE_TIMEOUT_MS", "10s", "from 100 to")]
    public async Task A_bad_setting_stops_the_start_and_says_what_is_allowed(string name, string value, string allowed)
    {
        var (code, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, environment: new() { [name] = value, ["SEND_TIMEOUT_MS"] = "soon" });

        Assert.Equal((2, ""), (code, stdout));
        Assert.All([name, allowed, "SEND_TIMEOUT_MS"], text => Assert.Contains(text, stderr));
    }

    [Theory]
    [InlineData("silent", false)]
    [InlineData("VERBOSE", false)]
    [InlineData("loud", true)]
    public async Task A_log_level_that_was_meant_for_a_gateway_does_not_stop_the_start(string level, bool isIgnored)
    {
        var (code, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, ["instances"], new() { ["LOG_LEVEL"] = level, ["RELAY_REGISTRY_DIR"] = _registry.Path });

        Assert.Equal((0, isIgnored), (code, stderr.Contains("LOG_LEVEL", StringComparison.Ordinal)));
        Assert.Contains("No instances", stdout);
    }

    [Fact]
    public async Task Arguments_are_read_as_models_send_them_and_bad_ones_are_named()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        await chat.SendAsync(new { message = 42, abort = "false", agent = (string)null, model = "", wait_seconds = "30" });

        foreach (var limit in new[] { "\"1\"", "1.0" })
            (await chat.Server.CallAsync("read", $$"""{"instance": "shop", "session": "{{chat.Session}}", "message_limit": {{limit}}}""")).Has("echo: 42").Lacks("[user");
        (await chat.SendAsync(new { abort = "true", message = "stop" })).Has("nothing to stop", "was not sent");
        (await chat.Server.CallAsync("read", new { message_limit = -1, vew = "full" })).IsRefused("instance is missing", "message_limit is -1", "no argument \"vew\"");
        (await chat.Server.CallAsync("read", new { instance = "lapotp" })).IsRefused("No instance matches", "Nearest: laptop-shop");
    }

    [Theory]
    [InlineData("", "needs params with a name")]
    [InlineData("null", "needs params with a name")]
    [InlineData("""{"name": 7}""", "needs params with a name")]
    [InlineData("""{"name": "write"}""", "no tool \"write\"")]
    [InlineData("""{"name": "read", "arguments": [1]}""", "must be an object")]
    public async Task A_call_that_is_malformed_or_names_no_tool_of_ours_is_a_protocol_error(string parameters, string cause)
    {
        using var server = await McpServerProcess.StartAsync(_registry);

        var error = (await server.Request("tools/call", parameters).ResponseAsync())["error"];
        Assert.Equal(-32602, (int)error["code"]);
        Assert.Contains(cause, (string)error["message"]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task It_exits_in_the_middle_of_a_send_and_leaves_the_turn_running(bool byClosingStdin)
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        var gate = new Gate();
        await chat.Begin("send", new { message = chat.Model.Script(new Step().Say("Still ").WaitAt(gate).Say("here.")) }).WaitForProgressAsync("Still ");

        if (byClosingStdin)
            chat.Server.CloseStdin();
        else
            chat.Server.Process.Send(Signal.Terminate);

        Assert.Equal(0, await chat.Server.Process.WaitForExitAsync());
        gate.Open();
        (await chat.Begin("read", new { wait_seconds = 60 }, await chat.StartServerAsync()).ResultAsync()).Replies("Still here.");
    }

    private static IEnumerable<string> FirstColumn(string markdown) =>
        Regex.Matches(markdown, @"^\| `(\w+)` \|", RegexOptions.Multiline).Select(match => match.Groups[1].Value);
}
