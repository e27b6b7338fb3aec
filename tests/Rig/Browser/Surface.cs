using System.Text.Json.Nodes;

namespace Rig;

/// <summary>A card or a page, as a person sees and taps it.</summary>
/// <param name="kind">Begins the names of its screenshots.</param>
public abstract class Surface(string kind)
{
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

    public Task TapTextAsync(string text) => TapAsync(text, role: null);

    public Task TypeAsync(string field, string text) => RunAsync("fill", new { name = field, text });

    /// <summary>Taps the button, and chooses these in the picker that it opens.</summary>
    public Task PickAsync(string button, params string[] paths) => RunAsync("pick", new { name = button, paths });

    /// <summary>Into the field, as from the clipboard.</summary>
    public Task PasteAsync(string field, string fileName, byte[] bytes) => RunAsync("paste", new { name = field, fileName, bytes });

    public async Task<string> TextAsync() => (string)(await RunAsync("text"))!;

    public async Task<int> CountAsync(string selector) => (int)(await RunAsync("count", new { selector }))!;

    public async Task<string> StyleAsync(string selector, string property) => (string)(await RunAsync("style", new { selector, property }))!;

    public Task ChooseAsync(string field, string option) => RunAsync("choose", new { name = field, option });

    public async Task<string> TypedAsync(string field) => (string)(await RunAsync("typed", new { name = field }))!;

    /// <summary>Leaves its picture in artifacts/screenshots, and fails on a serious finding of axe, a small target or anything too wide.</summary>
    public async Task AuditAsync(string picture)
    {
        var folder = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts/screenshots")).FullName;
        if ((await RunAsync("audit", new { path = Path.Combine(folder, $"{kind}-{picture}") }))!.AsArray() is { Count: > 0 } faults)
            throw new InvalidOperationException($"In {picture}:\n{string.Join('\n', faults)}");
    }

    protected abstract Task<JsonNode?> RunAsync(string command, object? fields = null);
}
