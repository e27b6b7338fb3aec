using System.Diagnostics;
using System.Net.Http.Json;

namespace Benchmarks;

/// <summary>Uses a laptop's OpenCode from its own machine, which gives the floor that the relay is measured against.</summary>
internal static class LocalUse
{
    public static bool IsV2(this Laptop laptop) => OpenCodeBinaries.IsV2(laptop.Sandbox.Version);

    public static Task<string> CreateSessionAsync(this Laptop laptop) =>
        Sessions.CreateAsync(laptop.Local, laptop.Sandbox.Version, "A session for the benchmark");

    public static Task<Stream> OpenEventsAsync(this Laptop laptop) => laptop.Local.GetStreamAsync(laptop.IsV2() ? "/api/event" : "/event");

    /// <returns>Milliseconds until the model was asked, once the turn is over.</returns>
    public static async Task<double> PromptLocallyAsync(this Laptop laptop, string session, string text)
    {
        var start = Stopwatch.GetTimestamp();
        using var response = await (laptop.IsV2()
            ? laptop.Local.PostAsJsonAsync($"/api/session/{session}/prompt", new { text })
            : laptop.Local.PostAsJsonAsync($"/session/{session}/prompt_async", new { parts = new[] { new { type = "text", text } } }));
        var asked = await laptop.Sandbox.Model.AskedAsync(text);
        var busySessions = laptop.IsV2() ? "/api/session/active" : "/session/status";
        await Wait.Until(async () => !(await laptop.Local.GetStringAsync(busySessions)).Contains(session, StringComparison.Ordinal), "the turn to end");
        return Sample.Between(start, asked.Timestamp);
    }
}
