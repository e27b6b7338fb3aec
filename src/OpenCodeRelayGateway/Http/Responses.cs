using System.Text;
using System.Text.Json.Nodes;

namespace OpenCodeRelayGateway.Http;

internal static class Responses
{
    public delegate Task RefusalWriter(HttpContext http, Refusal refusal);

    public static JsonArray List(params IEnumerable<string> items) => new([.. items.Select(item => (JsonNode)item)]);

    public static Task WriteTextAsync(this HttpContext http, string text, int status = StatusCodes.Status200OK, string type = "text/plain")
    {
        var body = Encoding.UTF8.GetBytes(text);
        http.Response.StatusCode = status;
        http.Response.ContentType = $"{type}; charset=utf-8";
        http.Response.ContentLength = body.Length;
        return http.Response.Body.WriteAsync(body).AsTask();
    }

    public static Task WriteJsonAsync(this HttpContext http, JsonObject json, int status = StatusCodes.Status200OK) =>
        http.WriteTextAsync(json.ToJsonString(), status, "application/json");

    /// <summary>For a route that a person reads. The others refuse in OAuth's JSON.</summary>
    public static void ShowRefusalsWith(this HttpContext http, RefusalWriter writer) => http.Features.Set(writer);

    public static Task RefuseAsync(this HttpContext http, Refusal refusal) =>
        http.Features.Get<RefusalWriter>()?.Invoke(http, refusal)
            ?? http.WriteJsonAsync(new() { ["error"] = refusal.Error, ["error_description"] = refusal.Message }, refusal.Status);
}
