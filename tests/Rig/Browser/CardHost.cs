using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>Sends one MCP request to the server under test, by whatever way, and gives its result.</summary>
public delegate Task<JsonNode> McpRoute(string method, JsonNode parameters);

/// <summary>A chat app in a tab of a phone's width: each call by its model draws a card. Disposing it fails on any script error or load.</summary>
public sealed class CardHost : IAsyncDisposable
{
    private readonly Chromium _browser;
    private readonly ConcurrentDictionary<string, Card> _cards = new();
    private int _tab;
    private JsonArray _tools = [];
    private string _html = "";

    private CardHost(Chromium browser, McpRoute route) => (_browser, Route) = (browser, route);

    public McpRoute Route { get; set; }

    /// <summary>Put before each tool's name, as some gateways do. The names without it then do not work.</summary>
    public string Prefix { get; set; } = "";

    /// <summary>A card's first result comes without its <c>_meta</c>.</summary>
    public bool StripsFirstResult { get; set; }

    public static async Task<CardHost> OpenAsync(Chromium browser, McpRoute route, int height = 1_400, int width = 320)
    {
        var host = new CardHost(browser, route);
        host._tab = await browser.OpenTabAsync(width, height, host.AnswerAsync);
        host._tools = (await route("tools/list", new JsonObject()))["tools"]!.AsArray();
        var uri = (string)host._tools[0]!["_meta"]!["ui"]!["resourceUri"]!;
        host._html = (string)(await route("resources/read", new JsonObject { ["uri"] = uri }))["contents"]![0]!["text"]!;
        return host;
    }

    public static McpRoute Through(McpServerProcess server) => async (method, parameters) => await server.Request(method, parameters).SuccessAsync();

    public static McpRoute Through(HttpChat chat) => (method, parameters) => chat.Request(method, parameters).SuccessAsync();

    public static McpRoute ThroughNewProcesses(RegistryFolder registry, Variables settings) => async (method, parameters) =>
    {
        using var server = await McpServerProcess.StartAsync(registry, settings);
        return await Through(server)(method, parameters);
    };

    /// <summary>Returns once the card has the call's input. The result follows when the server gives it.</summary>
    public async Task<Card> ModelCallsAsync(string tool, object? arguments = null)
    {
        var card = await MountAsync(tool, JsonSerializer.SerializeToNode(arguments ?? new { })!);
        card.Answer = PassOnAsync(card, Route("tools/call", new JsonObject { ["name"] = tool, ["arguments"] = card.Input.DeepClone() }));
        return card;
    }

    /// <summary>As when a chat is opened again: a new card, with the input and result of an old one.</summary>
    public async Task<Card> MountAgainAsync(Card old)
    {
        var card = await MountAsync(old.Tool, old.Input);
        await (card.Answer = PassOnAsync(card, old.Answer));
        return card;
    }

    public async ValueTask DisposeAsync() => await _browser.CloseTabAsync(_tab);

    internal Task<JsonNode?> RunAsync(string command, string? card, object? fields = null) => _browser.RunAsync(command, _tab, card, fields);

    private async Task<Card> MountAsync(string tool, JsonNode input)
    {
        var card = new Card(this, $"card{_cards.Count + 1}", tool, input);
        _cards[card.Name] = card;
        var listed = _tools.Single(known => (string?)known!["name"] == tool)!.DeepClone();
        listed["name"] = Prefix + tool;
        await RunAsync("mount", card.Name, new { html = _html, tool = listed });
        await card.TellAsync("sendToolInput", new { arguments = input });
        return card;
    }

    private async Task<JsonNode> PassOnAsync(Card card, Task<JsonNode> answering)
    {
        var result = (await answering).DeepClone().AsObject();
        if (StripsFirstResult)
            result.Remove("_meta");
        await card.TellAsync("sendToolResult", result);
        return await answering;
    }

    private async Task<JsonNode> AnswerAsync(JsonNode question)
    {
        var (card, parameters) = (_cards[(string)question["card"]!], question["params"]!.DeepClone());
        if ((string?)question["method"] == "told")
        {
            card.Told.Add((string)parameters["content"]![0]!["text"]!);
            return new JsonObject();
        }

        var name = (string)parameters["name"]!;
        parameters["name"] = name.StartsWith(Prefix, StringComparison.Ordinal) ? name[Prefix.Length..] : throw new ArgumentException($"There is no tool {name}.");
        card.Asked.Add(parameters);
        return await Route("tools/call", parameters);
    }
}
