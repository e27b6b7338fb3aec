using System.Text.Json.Nodes;

namespace Rig;

/// <summary>One card, as a person sees and taps it.</summary>
public sealed class Card(CardHost host, string name, string tool, JsonNode input)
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

    public async Task ShowsAsync(params string[] texts)
    {
        foreach (var text in texts)
            await RunAsync("see", new { name = text, state = "visible" });
    }

    public Task OffersAsync(string button) => RunAsync("see", new { role = "button", name = button, state = "visible" });

    /// <summary>For benchmarks: the moment at which its text first matches.</summary>
    public async Task<DateTimeOffset> WhenShownAsync(string pattern) => DateTimeOffset.FromUnixTimeMilliseconds((long)(await RunAsync("when", new { pattern }))!);

    public Task StopsShowingAsync(string text) => RunAsync("see", new { name = text, state = "hidden" });

    /// <returns>When the first tap began.</returns>
    public async Task<DateTimeOffset> TapAsync(string label, string? role = "button", int times = 1) =>
        DateTimeOffset.FromUnixTimeMilliseconds((long)(await RunAsync("tap", new { role, name = label, times }))!);

    /// <summary>For a turn that ends at once. Its card is open only if it happened to see the turn run.</summary>
    public async Task ExpandAsync()
    {
        if (await CountAsync("[aria-label='Show details']") > 0)
            await TapAsync("Show details");
    }

    public Task TapTextAsync(string text) => TapAsync(text, role: null);

    public Task TypeAsync(string field, string text) => RunAsync("fill", new { name = field, text });

    public async Task<string> TextAsync() => (string)(await RunAsync("text"))!;

    public async Task<int> CountAsync(string selector) => (int)(await RunAsync("count", new { selector }))!;

    public async Task<string> StyleAsync(string selector, string property) => (string)(await RunAsync("style", new { selector, property }))!;

    public Task ChangeContextAsync(object changes) => RunAsync("context", new { changes });

    /// <summary>Moves it, and the cards after it, far below the screen or back.</summary>
    public Task PutOutOfSightAsync(bool isHidden = true) => RunAsync("hide", new { isHidden });

    /// <summary>The first update of the model's context that has this text.</summary>
    public async Task<string> TellsModelAsync(string text) => (await Wait.For(
        Told.FindAsync(told => told.Contains(text, StringComparison.Ordinal)), $"the card to say \"{text}\"", details: () => string.Join('\n', Told.Entries)))!;

    /// <summary>Leaves its picture in artifacts/screenshots, and fails on a serious finding of axe, a small target or anything too wide.</summary>
    public async Task AuditAsync(string picture)
    {
        var folder = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts/screenshots")).FullName;
        if ((await RunAsync("audit", new { path = Path.Combine(folder, $"card-{picture}") }))!.AsArray() is { Count: > 0 } faults)
            throw new InvalidOperationException($"In {picture}:\n{string.Join('\n', faults)}");
    }

    /// <summary>Calls a method of its AppBridge.</summary>
    public Task TellAsync(string method, object parameters) => RunAsync("bridge", new { method, @params = parameters });

    private Task<JsonNode?> RunAsync(string command, object? fields = null) => host.RunAsync(command, name, fields);
}
