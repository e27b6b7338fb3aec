using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>Does to one session what a person at the TUI or a plugin would, by the routes that they use.</summary>
public sealed class Desk(OpenCodeServer openCode, string sessionId)
{
    private readonly bool _isV2 = OpenCodeBinaries.IsV2(openCode.Version);

    /// <summary>Returns once OpenCode has the message.</summary>
    public async Task TypeAsync(string text)
    {
        if (_isV2)
        {
            await PostAsync("prompt", new { text });
            return;
        }

        await PostAsync("prompt_async", new { parts = new[] { new { type = "text", text } } });
        await Wait.Until(async () => (await Stored.PromptsAsync(openCode.Http, openCode.Version, sessionId)).Contains(text), "the typed message to be stored");
    }

    public Task PressEscapeAsync() => PostAsync(_isV2 ? "interrupt" : "abort", new { });

    public async Task DeleteSessionAsync()
    {
        using var response = await openCode.Http.DeleteAsync($"{Sessions.Route(openCode.Version)}/{sessionId}");
        response.EnsureSuccessStatusCode();
    }

    /// <summary>What <c>!command</c> does.</summary>
    public Task RunShellAsync(string command) => PostAsync("shell", _isV2 ? new { command } : new { agent = "build", command });

    /// <summary>A plugin's status line, which calls for no reply.</summary>
    public Task PostNoticeAsync(string text) => _isV2
        ? PostAsync("synthetic", new { text, resume = false })
        : PostAsync("message", new { noReply = true, parts = new[] { new { type = "text", text, ignored = true } } });

    /// <summary>What a plugin tells the model for its next turn.</summary>
    public Task PostContextAsync(string text) => _isV2
        ? PostNoticeAsync(text)
        : PostAsync("message", new { noReply = true, parts = new[] { new { type = "text", text, synthetic = true } } });

    /// <summary>
    /// OpenCode 1.2 takes its snapshot of the files while the reply streams, and misses a write that comes at once,
    /// as no real model's does. Hold a step here, after its first chunk, before it calls a tool that writes.
    /// </summary>
    public Task SnapshotTakenAsync() => openCode.Version != OpenCodeBinaries.Oldest ? Task.CompletedTask : Wait.Until(
        async () =>
        {
            var newest = JsonNode.Parse(await openCode.Http.GetStringAsync($"/session/{sessionId}/message?limit=5"))!.AsArray();
            var reply = newest.Last(message => (string?)message!["info"]!["role"] == "assistant")!;
            return (string?)reply["parts"]!.AsArray().LastOrDefault()?["type"] is "text" or "reasoning";
        },
        "the step's snapshot");

    /// <summary>OpenCode 1.19 reports a failed turn as idle before it has closed the reply, and never answers what is typed in between.</summary>
    public Task TurnClosedAsync() => Wait.Until(
        async () => !await IsBusyAsync()
            && (_isV2 || JsonNode.Parse(await openCode.Http.GetStringAsync($"/session/{sessionId}/message?limit=1"))![0]!["info"]!["time"]!["completed"] is not null)
            && !await IsBusyAsync(),
        "the turn to close");

    public async Task<bool> IsBusyAsync() =>
        (await openCode.Http.GetStringAsync(_isV2 ? "/api/session/active" : "/session/status")).Contains(sessionId, StringComparison.Ordinal);

    private async Task PostAsync(string action, object body)
    {
        using var response = await openCode.Http.PostAsJsonAsync($"{Sessions.Route(openCode.Version)}/{sessionId}/{action}", body);
        if (!response.IsSuccessStatusCode)
            throw new InvalidOperationException($"{action} failed: {await response.Content.ReadAsStringAsync()}");
    }
}
