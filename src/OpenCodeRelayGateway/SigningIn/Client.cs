using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>
/// A registration. It travels inside the client's id, so that registering stores nothing. Anyone may register, so the id
/// needs no signature: it is checked at each use as a new registration would be.
/// </summary>
internal sealed record Client(string Name, IReadOnlyList<string> RedirectUris)
{
    private const int LongestName = 80;

    /// <summary>It must fit in a URL, with the rest of a request.</summary>
    private const int LongestId = 2_000;

    /// <exception cref="Refusal">It is malformed, or would return to a place that is not allowed.</exception>
    public static Client FromRegistration(byte[] json, RedirectPolicy redirects)
    {
        var client = Parse(json)
            ?? throw new Refusal("invalid_client_metadata", "A registration is a JSON object with redirect_uris, a list of URLs, and optionally client_name, a string.");
        foreach (var redirect in client.RedirectUris)
            redirects.Check(redirect);
        return client;
    }

    /// <exception cref="Refusal">No registration has that id.</exception>
    public static Client FromId(string id) =>
        (id.Length <= LongestId && Base64Url.IsValid(id) ? Parse(Base64Url.DecodeFromChars(id)) : null)
            ?? throw new Refusal("invalid_client", "This client is not registered here. Remove the connection in your chat app, and add it again.");

    public JsonObject ToJson() => new() { ["client_name"] = Name, ["redirect_uris"] = Responses.List(RedirectUris) };

    public string NewId()
    {
        var json = ToJson();
        json["nonce"] = Guid.NewGuid().ToString("N");
        var id = Base64Url.EncodeToString(Encoding.UTF8.GetBytes(json.ToJsonString()));
        return id.Length <= LongestId ? id : throw new Refusal("invalid_client_metadata", "The redirect URIs are too long. Register fewer or shorter ones.");
    }

    private static Client? Parse(byte[] json)
    {
        try
        {
            var fields = JsonElement.Parse(json);
            var name = fields.TryGetProperty("client_name", out var given) ? given.GetString() : null;
            List<string> redirects = [.. fields.GetProperty("redirect_uris").EnumerateArray().Select(redirect => redirect.GetString() ?? "")];
            return redirects.Count > 0 ? new(Tidy(name ?? ""), redirects) : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return null;
        }
    }

    /// <summary>The name is shown on the page, in the log and at a terminal.</summary>
    private static string Tidy(string name)
    {
        var visible = name.EnumerateRunes().Where(letter => Rune.GetUnicodeCategory(letter) != UnicodeCategory.Format);
        return string.Concat(visible).OneLine(LongestName).Trim() is { Length: > 0 } tidy ? tidy : "A client with no name";
    }
}
