using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rig;

/// <summary>Makes sessions as a person at the laptop would, without any of the product's code.</summary>
public static class Sessions
{
    public static string Route(string version) => OpenCodeBinaries.IsV2(version) ? "/api/session" : "/session";

    /// <summary>Stops whatever an earlier test left running, so that its failure cannot spoil the next.</summary>
    /// <param name="folder">Null for the server's own.</param>
    public static Task StopAllAsync(HttpClient http, string version, string? folder = null)
    {
        var isV2 = OpenCodeBinaries.IsV2(version);
        return Wait.Until(StopOnceAsync, "the turns of earlier tests to stop");

        async Task<bool> StopOnceAsync()
        {
            var status = await AskAsync(HttpMethod.Get, isV2 ? "/api/session/active" : "/session/status");
            var busy = Regex.Matches(status, @"ses_\w+").Select(id => id.Value).ToList();
            foreach (var id in busy)
                await AskAsync(HttpMethod.Post, $"{Route(version)}/{id}/{(isV2 ? "interrupt" : "abort")}");
            return busy.Count == 0;
        }

        async Task<string> AskAsync(HttpMethod method, string route)
        {
            using var request = new HttpRequestMessage(method, route);
            if (folder is not null)
                request.Headers.Add("x-opencode-directory", Uri.EscapeDataString(folder));
            using var response = await http.SendAsync(request);
            return await response.Content.ReadAsStringAsync();
        }
    }

    /// <returns>Its id.</returns>
    public static async Task<string> CreateAsync(HttpClient http, string version, string? title = null, string? folder = null)
    {
        var body = new JsonObject();
        if (title is not null)
            body["title"] = title;
        if (folder is not null && OpenCodeBinaries.IsV2(version))
            body["location"] = new JsonObject { ["directory"] = folder };
        var query = folder is null ? "" : $"?directory={Uri.EscapeDataString(folder)}";
        using var response = await http.PostAsJsonAsync(Route(version) + query, body);
        var text = await response.Content.ReadAsStringAsync();
        var created = response.IsSuccessStatusCode ? JsonNode.Parse(text)! : throw new InvalidOperationException($"OpenCode made no session: {text}");
        return (string)(created["data"] ?? created)["id"]!;
    }
}
