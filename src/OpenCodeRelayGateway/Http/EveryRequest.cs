using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Connections;

namespace OpenCodeRelayGateway.Http;

/// <summary>What holds on every route: no other site may frame it or call it, nothing is cached, and each failure gets an answer.</summary>
internal sealed class EveryRequest(PublicUrl url, Strangers strangers)
{
    public const string ContentPolicy = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'";

    /// <summary>How a content policy names one inline script or style.</summary>
    public static string SourceFor(string inline) => $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(inline)))}'";

    public async Task HandleAsync(HttpContext http, RequestDelegate next)
    {
        strangers.Renew(http);
        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XFrameOptions = "DENY";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";

        // With no-referrer, Chromium would post our own form with the origin "null".
        headers["Referrer-Policy"] = "same-origin";
        try
        {
            if (IsFromAnotherSite(http.Request))
                throw new Refusal("access_denied", $"Only pages of {url.Origin} may call this gateway.", StatusCodes.Status403Forbidden);
            await next(http);
        }
        catch (Exception error) when (!IsHangUp(http, error))
        {
            var refusal = Explain(error);
            if (http.Response.HasStarted)
                throw;
            await http.RefuseAsync(refusal);
        }
    }

    private static bool IsHangUp(HttpContext http, Exception error) =>
        http.RequestAborted.IsCancellationRequested || error is ConnectionResetException or ConnectionAbortedException || error.InnerException is ConnectionAbortedException;

    private static Refusal Explain(Exception error) => error switch
    {
        Refusal refusal => refusal,
        BadHttpRequestException bad => new("invalid_request", bad.Message, bad.StatusCode),
        IOException => new("invalid_request", "The body could not be read."),
        JsonException => new("invalid_request", "The body is not an MCP message."),

        // Not 401, on which a client would throw its good tokens away.
        UserError => new("temporarily_unavailable", "The gateway cannot read or write its sign-ins. Its log says why.", StatusCodes.Status503ServiceUnavailable),
        _ => Defect(error),
    };

    private static Refusal Defect(Exception error)
    {
        Log.Defect(error);
        return new("server_error", "The gateway failed inside. Its log says where.", StatusCodes.Status500InternalServerError);
    }

    /// <summary>A program sends neither header. A link from elsewhere may be followed, as the one to the sign-in page is.</summary>
    private bool IsFromAnotherSite(HttpRequest request)
    {
        if (request.Headers.Origin is { Count: > 0 } origin)
            return origin != url.Origin;
        return !HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site";
    }
}
