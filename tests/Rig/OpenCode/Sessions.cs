using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>Makes sessions as a person at the laptop would, without any of the product's code.</summary>
public static class Sessions
{
    public static string Route(string version) => OpenCodeBinaries.IsV2(version) ? "/api/session" : "/session";

    /// <returns>Its id.</returns>
    public static async Task<string> CreateAsync(HttpClient http, string version, string? title = null)
    {
        using var response = await http.PostAsJsonAsync<object>(Route(version), title is null ? new { } : new { title });
        var text = await response.Content.ReadAsStringAsync();
        var created = response.IsSuccessStatusCode ? JsonNode.Parse(text)! : throw new InvalidOperationException($"OpenCode made no session: {text}");
        return (string)(created["data"] ?? created)["id"]!;
    }
}
