using System.Text.Json.Nodes;

namespace Rig;

/// <summary>One card in a chat.</summary>
public sealed class Card(CardHost host, string name, string tool, JsonNode input) : Surface("card")
{
    public string Name => name;

    /// <summary>The parameters of each <c>tools/call</c> that it has made.</summary>
    public IReadOnlyList<JsonNode> Calls => Asked.Entries;

    public IReadOnlyList<JsonNode> Sends => [.. Calls.Where(call => (string?)call["name"] == "send")];

    internal string Tool => tool;

    internal JsonNode Input => input;

    internal Task<JsonNode> Answer { get; set; } = null!;

    internal Journal<JsonNode> Asked { get; } = new();

    internal Journal<string> Told { get; } = new();

    /// <summary>What the model got. The card has it too by then.</summary>
    public async Task<ToolResult> ResultAsync() => ToolResult.Parse(await Answer, []);

    /// <summary>For a turn that ends at once. Its card is open only if it happened to see the turn run.</summary>
    public async Task ExpandAsync()
    {
        if (await CountAsync("[aria-label='Show details']") > 0)
            await TapAsync("Show details");
    }

    public Task ChangeContextAsync(object changes) => RunAsync("context", new { changes });

    /// <summary>Moves it, and the cards after it, far below the screen or back.</summary>
    public Task PutOutOfSightAsync(bool isHidden = true) => RunAsync("hide", new { isHidden });

    /// <summary>The first update of the model's context that has this text.</summary>
    public async Task<string> TellsModelAsync(string text) => (await Wait.For(
        Told.FindAsync(told => told.Contains(text, StringComparison.Ordinal)), $"the card to say \"{text}\"", details: () => string.Join('\n', Told.Entries)))!;

    /// <summary>Calls a method of its AppBridge.</summary>
    public Task TellAsync(string method, object parameters) => RunAsync("bridge", new { method, @params = parameters });

    protected override Task<JsonNode?> RunAsync(string command, object? fields = null) => host.RunAsync(command, name, fields);
}
