using System.Text.Json.Nodes;
using System.Web;

namespace Rig;

/// <summary>A whole HTTP response.</summary>
public sealed record Answer(int Status, string Body, IReadOnlyDictionary<string, string> Headers)
{
    public JsonNode Json => JsonNode.Parse(Body)!;

    /// <summary>The status, and any OAuth error: "400 invalid_grant".</summary>
    public string Outcome => Body.StartsWith('{') && Json["error"] is JsonValue error ? $"{Status} {error}" : $"{Status}";

    public string? Location => Headers.GetValueOrDefault("Location");

    /// <summary>The authorization code that it redirects with.</summary>
    public string Code => Returned("code") ?? throw new InvalidOperationException($"Expected a redirect with a code, got {this}");

    public static async Task<Answer> OfAsync(Task<HttpResponseMessage> request)
    {
        using var response = await Wait.For(request, "the gateway's answer");
        var headers = response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .ToDictionary(header => header.Key, header => header.Value.ToString(), StringComparer.OrdinalIgnoreCase);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), headers);
    }

    public string? Returned(string name) => Location is null ? null : HttpUtility.ParseQueryString(new Uri(Location).Query)[name];

    /// <summary>Makes the tokens in it the client's.</summary>
    public void Keep(OAuthClient client)
    {
        if (Status != 200)
            throw new InvalidOperationException($"Expected tokens, got {this}");
        (client.AccessToken, client.RefreshToken) = ((string)Json["access_token"]!, (string)Json["refresh_token"]!);
    }

    public override string ToString() => $"{Status} {Body}";
}
