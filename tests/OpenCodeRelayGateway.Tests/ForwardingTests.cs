using System.Text.Json.Nodes;

namespace OpenCodeRelayGateway.Tests;

public class ForwardingTests
{
    [Theory, InlineData(HttpChat.WithHandshake), InlineData(HttpChat.Stateless)]
    public async Task The_real_server_s_instructions_tools_and_errors_are_what_it_says_on_stdio(string revision)
    {
        using var gateway = await GatewayProcess.StartAsync();
        using var direct = await McpServerProcess.StartAsync(gateway.Environment.With(new Variables { ["CARDS"] = "true" }));
        var chat = (await gateway.SignInAsync()).Chat with { Revision = revision };

        var greeting = await GreetAsync(chat);

        Assert.Contains("never approve on your own", (string)greeting["instructions"]);
        Assert.Equal((string)direct.Handshake["instructions"], (string)greeting["instructions"]);
        AssertSame((await direct.ListToolsAsync()).ToJsonString(), (await chat.Request("tools/list").SuccessAsync())["tools"]);
        AssertSame((await direct.Begin("nothing").ResponseAsync())["error"].ToJsonString(), (await chat.Begin("nothing").ResponseAsync())["error"]);
        (await chat.CallAsync("instances")).Has("No instances are connected");
    }

    [Theory, InlineData(HttpChat.WithHandshake), InlineData(HttpChat.Stateless)]
    public async Task Capabilities_resources_meta_pictures_and_errors_arrive_intact(string revision)
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat with { Revision = revision };
        var isStateless = revision == HttpChat.Stateless;

        var greeting = await GreetAsync(chat);
        AssertSame("""{"io.modelcontextprotocol/ui": {"mimeTypes": ["text/html;profile=mcp-app"]}}""", greeting["capabilities"]["extensions"]);
        Assert.NotNull(greeting["capabilities"]["resources"]);
        Assert.Equal("stand-in", (string)(isStateless ? greeting["_meta"]["io.modelcontextprotocol/serverInfo"] : greeting["serverInfo"])["name"]);

        var resource = await chat.Request("resources/read", new { uri = "ui://card" }).SuccessAsync();
        AssertSame("""[{"uri": "ui://card", "mimeType": "text/html;profile=mcp-app", "text": "<p>", "_meta": {"ui": {"prefersBorder": true}}}]""", resource["contents"]);
        Assert.Equal(isStateless ? ["complete", "0", "private"] : [null, null, null], new[] { "resultType", "ttlMs", "cacheScope" }.Select(field => resource[field]?.ToString()));

        var echo = await chat.Request("tools/call", new { name = "echo", arguments = new { text = "é\n\"" }, _meta = new { proof = "p" } }).SuccessAsync();
        AssertSame("""{"name": "echo", "arguments": {"text": "é\n\""}, "_meta": {"proof": "p"}}""", JsonNode.Parse((string)echo["content"][0]["text"]));
        AssertSame("""{"type": "image", "mimeType": "image/png", "data": "+/+/"}""", echo["content"][1]);
        AssertSame("""{"Deep": [1, null], "deep": "é😀"}""", echo["_meta"]["example/card"]);
        Assert.True((bool)echo["unheardOf"]);

        AssertSame("""{"code": -31000, "message": "No odd/one.", "data": {"why": ["unknown"]}}""", (await chat.Request("odd/one").ResponseAsync())["error"]);
    }

    [Fact]
    public async Task Calls_that_share_an_id_and_a_progress_token_never_cross_and_one_too_many_is_refused()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        HttpChat[] chats = [(await gateway.SignInAsync()).Chat, (await gateway.SignInAsync()).Chat with { Revision = HttpChat.Stateless }];
        var calls = await Task.WhenAll(Enumerable.Range(0, 256).Select(number => chats[number % 2].HoldAsync($"{number}")));

        var refused = await chats[0].PostAsync("{}");
        Assert.Equal(("503 temporarily_unavailable", "5"), (refused.Outcome, refused.Headers["Retry-After"]));

        calls[^1].Dispose();
        await Wait.Until(async () => await chats[0].StatusAsync() == 200, "the place of the call that hung up");
        await chats[0].CallAsync("release");
        foreach (var (number, call) in calls.SkipLast(1).Index())
        {
            var result = await call.ResultAsync();
            Assert.Equal(($"released {number}", $"<{number}>"), (result.Text, result.ProgressText));
        }
    }

    [Fact]
    public async Task A_hang_up_cancels_its_call_and_a_notification_cancels_nobody_s()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat;
        using HttpCall leaving = await chat.HoldAsync("leaving"), staying = await chat.HoldAsync("staying");

        for (var id = 0; id < 20; id++)
            Assert.Equal(202, (await chat.PostAsync($$$"""{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":{{{id}}}}}""")).Status);
        leaving.Dispose();

        await gateway.Process.WaitForLineAsync("cancelled leaving");
        await chat.CallAsync("release");
        Assert.Equal("released staying", (await staying.ResultAsync()).Text);
    }

    [Theory]
    [InlineData("""{"name":"echo","arguments":{"text":"\ud800"}}""")]
    [InlineData("""{"name":"echo","name":"send"}""")]
    [InlineData("[]")]
    public async Task A_request_that_cannot_be_passed_on_says_so_and_harms_no_other(string parameters)
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat;

        var answer = await chat.PostAsync($$"""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{{parameters}}}""");

        Assert.Matches("-32602|invalid_request", answer.Body);
        Assert.Equal(200, await chat.StatusAsync());
        Assert.DoesNotContain("failed inside", gateway.Log);
    }

    private static Task<JsonNode> GreetAsync(HttpChat chat) => chat.Revision == HttpChat.Stateless
        ? chat.Request("server/discover").SuccessAsync()
        : chat.Request("initialize", new { protocolVersion = chat.Revision, capabilities = new { }, clientInfo = new { name = "rig", version = "1" } }).SuccessAsync();

    private static void AssertSame(string expected, JsonNode actual) => Assert.True(JsonNode.DeepEquals(JsonNode.Parse(expected), actual), $"Expected {expected}, got {actual}");
}
