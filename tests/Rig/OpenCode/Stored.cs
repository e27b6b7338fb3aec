using System.Text.Json.Nodes;

namespace Rig;

/// <summary>What OpenCode has stored, read without any of the product's code.</summary>
public static class Stored
{
    public static async Task<List<string>> SessionIdsAsync(HttpClient http, string version)
    {
        var listed = JsonNode.Parse(await http.GetStringAsync($"{Sessions.Route(version)}?limit=1000"))!;
        return [.. (listed as JsonArray ?? listed["data"]!.AsArray()).Select(session => (string)session!["id"]!)];
    }

    /// <summary>Whether OpenCode has the text, in the conversation or held for later.</summary>
    public static async Task<bool> HasReceivedAsync(HttpClient http, string version, string sessionId, string text)
    {
        var held = OpenCodeBinaries.IsV2(version) ? await http.GetStringAsync($"/api/session/{sessionId}/inbox") : "";
        return held.Contains(text, StringComparison.Ordinal) || (await PromptsAsync(http, version, sessionId)).Contains(text);
    }

    public static async Task<List<string>> PromptsAsync(HttpClient http, string version, string sessionId)
    {
        if (!OpenCodeBinaries.IsV2(version))
        {
            return [.. JsonNode.Parse(await http.GetStringAsync($"/session/{sessionId}/message"))!.AsArray()
                .Where(message => (string?)message!["info"]!["role"] == "user")
                .Select(message => string.Concat(message!["parts"]!.AsArray().Where(part => part!["synthetic"] is null).Select(part => (string?)part!["text"])))];
        }

        List<string> prompts = [];
        for (var query = "order=asc"; ;)
        {
            var page = JsonNode.Parse(await http.GetStringAsync($"/api/session/{sessionId}/message?type=user&limit=200&{query}"))!;
            if (page["data"]!.AsArray().Count == 0)
                return prompts;
            prompts.AddRange(page["data"]!.AsArray().Select(message => (string)message!["text"]!));
            query = $"cursor={page["cursor"]!["next"]}";
        }
    }
}
