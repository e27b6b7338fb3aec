using System.Text;
using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Cards;

/// <summary>What the server does for a card, with no browser.</summary>
public class WireTests
{
    private static Variables WithCards => new() { ["CARDS"] = "true" };

    [Fact]
    public async Task The_tools_name_a_small_card_that_an_old_address_also_finds()
    {
        using var registry = new RegistryFolder();
        using var server = await McpServerProcess.StartAsync(registry, WithCards);
        var tools = await server.ListToolsAsync();
        var uri = (string)(await server.Request("resources/list").ResponseAsync())["result"]["resources"].AsArray().Single()["uri"];

        Assert.NotNull(server.Handshake["capabilities"]["extensions"]["io.modelcontextprotocol/ui"]);
        Assert.All(tools, tool => Assert.Equal((uri, uri), ((string)tool["_meta"]["ui"]["resourceUri"], (string)tool["_meta"]["ui/resourceUri"])));
        Assert.InRange(Encoding.UTF8.GetByteCount(tools.Parent.ToJsonString()), 1, 5_499);
        var card = (await server.Request("resources/read", new { uri = "ui://opencode-relay/card-00000000.html" }).ResponseAsync())["result"]["contents"][0];
        Assert.Equal("text/html;profile=mcp-app", (string)card["mimeType"]);
        Assert.InRange(Encoding.UTF8.GetByteCount((string)card["text"]), 10_000, 59_999);
        Assert.Contains(uri, (string)(await server.Request("resources/read", new { uri = "file:///etc/passwd" }).ResponseAsync())["error"]["message"]);
    }

    [Fact]
    public async Task Without_cards_nothing_of_them_is_on_the_wire_and_with_them_the_text_is_the_same()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var plain = await chat.SendAsync(chat.Model.Script("**Hello.**"));
        var carded = await chat.Begin("read", new { wait_seconds = 5 }, await chat.StartServerAsync(WithCards)).ResultAsync();

        Assert.Equal(["logging", "tools"], chat.Server.Handshake["capabilities"].AsObject().Select(capability => capability.Key));
        Assert.Null(plain.ForCard);
        (await chat.ReadAsync(new { card = true })).IsRefused("no argument \"card\"");
        Assert.Equal(plain.Text, carded.Text);
        Assert.Equal("""[{"tag":"p","children":[{"tag":"strong","children":["Hello."]}]}]""", carded.ForCard["steps"][1]["markdown"].ToJsonString());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_look_waits_for_the_next_step_and_gives_only_what_is_new(string version)
    {
        using var chat = await Chat.StartAsync(version, WithCards);
        var (first, last) = (new Gate(), new Gate());
        var message = chat.Model.Script(
            chat.Tools.Shell("echo one"), chat.Tools.Shell("echo two"), new Step().Think("Hm.").WaitAt(first).Call(chat.Tools.Shell("echo three")), new Step().WaitAt(last).Say("Done."));
        await chat.SendAsync(new { message, wait_seconds = 0 });
        await first.ReachedAsync();
        var look = (await chat.ReadAsync(new { card = true })).ForCard;
        Assert.Equal(("still running", message), ((string)look["outcome"], (string)look["steps"][0]["text"]));

        var next = chat.Begin("read", new { card = true, seen = (string)look["seen"], wait_seconds = 50 });
        first.Open();
        look = (await next.ResultAsync()).ForCard;
        Assert.Equal("echo two", (string)look["steps"][0]["tools"][0]["subject"]);
        last.Open();
        look = await LookUntilAsync(chat, look, data => (string)data["outcome"] == "finished");

        await chat.KeepBusyAsync(new Gate());
        var ofFirstTurn = (string)look["steps"][0]["id"];
        (await chat.SendAsync(new { card = true, abort = true, step = ofFirstTurn })).IsRefused("Nothing was stopped");
        look = await LookUntilAsync(chat, look, data => (string)data["outcome"] == "still running");
        Assert.Equal("user", (string)look["steps"][0]["role"]);
        (await chat.SendAsync(new { card = true, abort = true, step = (string)look["steps"][0]["id"] })).Is("aborted");
        (await chat.SendAsync(new { card = true, command = "undo", step = ofFirstTurn })).IsRefused("Nothing was undone");
    }

    [Fact]
    public async Task A_card_s_calls_use_up_no_news_that_the_chat_waits_for()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V2);
        chat.Session = await chat.CreateSessionAsync();
        var (server, gate) = (await chat.StartServerAsync(WithCards), new Gate());
        var message = chat.Model.Script(new Step().WaitAt(gate).Call(chat.Tools.Shell("touch news.txt")), "Done.");
        (await CallAsync("send", new { message, wait_seconds = 0 })).Is("still running");

        await gate.ReachedAsync();
        var board = server.Begin("instances", new { card = true, wait_seconds = 50 });
        gate.Open();
        await board.ResultAsync();
        var request = (string)(await CallAsync("read", new { card = true })).ForCard["requests"][0]["id"];
        (await server.CallAsync("instances", new { wait_seconds = 50 })).Has("is waiting for an answer");

        gate = new();
        await CallAsync("send", new { request, approve = "once" });
        await CallAsync("send", new { message = chat.Model.Script(new Step().WaitAt(gate).Say("Later.")), wait_seconds = 0 });
        await gate.ReachedAsync();
        board = server.Begin("instances", new { card = true, wait_seconds = 50 });
        gate.Open();
        await board.ResultAsync();
        (await server.CallAsync("instances", new { wait_seconds = 50 })).Has($"{Chat.Name} finished. Get its reply");

        Task<ToolResult> CallAsync(string tool, object arguments) => chat.Begin(tool, arguments, server).ResultAsync();
    }

    [Fact]
    public async Task A_huge_reply_is_abridged_and_says_so_and_a_long_command_stays_whole()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2, WithCards);
        var command = $"touch {new string('x', 20_000)}";
        var result = await chat.SendAsync(chat.Model.Script(new Step().Say(new string('語', 300_000)).Call(chat.Tools.Shell(command))));

        Assert.InRange(result.Is("waiting").ForCard.ToJsonString().Length, 1, 199_999);
        Assert.Equal(command, (string)result.ForCard["requests"][0]["subject"]);
        Assert.InRange((int)result.ForCard["steps"][1]["textCut"], 1, 299_000);
        await chat.SendAsync(new { abort = true });
    }

    private static async Task<JsonNode> LookUntilAsync(Chat chat, JsonNode look, Func<JsonNode, bool> isThere)
    {
        await Wait.Until(async () => isThere(look = (await chat.ReadAsync(new { card = true, seen = (string)look["seen"], wait_seconds = 5 })).ForCard), "a look");
        return look;
    }
}
