using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using ModelContextProtocol.Protocol;
using OpenCodeRelayGateway.Http;
using OpenCodeRelayGateway.SigningIn;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>Serves the server's page to a browser that has signed in. The page then calls the tools at <c>/mcp</c>, as a chat does.</summary>
internal sealed partial class PageEndpoint(Server server, BrowserCookie cookie, PublicUrl url)
{
    public async Task ShowAsync(HttpContext http)
    {
        if (cookie.CallerOf(http.Request) is null)
        {
            await SignInPage.AskBrowserAsync(http, url, wasWrong: false);
            return;
        }

        var link = await server.FindLiveAsync(http.RequestAborted);
        var answer = link is null ? null : await link.AskAsync("opencode-relay/page", null, null, http.RequestAborted);
        if (answer is not JsonRpcResponse response || response.Result?["html"]?.ToString() is not { } html)
        {
            var why = answer is null ? "is not running, and the gateway's log says why. Try again" : "is older than the gateway, and has no page. Upgrade it";
            await http.WriteTextAsync($"{Product.Server} {why}.\n", StatusCodes.Status503ServiceUnavailable);
            return;
        }

        http.Response.Headers.ContentSecurityPolicy =
            $"{EveryRequest.ContentPolicy}; script-src {SourceIn(html, Script())}; style-src {SourceIn(html, Style())}; img-src data:; connect-src 'self'; form-action 'self'";
        var takesGzip = http.Request.GetTypedHeaders().AcceptEncoding.Any(encoding => encoding.Value == "gzip" && encoding.Quality is not 0);
        await (takesGzip ? WriteCompressedAsync(http.Response, html) : http.WriteTextAsync(html, type: "text/html"));
    }

    /// <summary>Every push loads it anew. It holds no secret that its size could give away.</summary>
    private static async Task WriteCompressedAsync(HttpResponse response, string html)
    {
        response.ContentType = "text/html; charset=utf-8";
        response.Headers.ContentEncoding = "gzip";
        await using var compressing = new GZipStream(response.Body, CompressionLevel.Optimal, leaveOpen: true);
        await compressing.WriteAsync(Encoding.UTF8.GetBytes(html));
    }

    private static string SourceIn(string html, Regex element) => EveryRequest.SourceFor(element.Match(html).Groups[1].Value);

    [GeneratedRegex("<script[^>]*>(.*?)</script>", RegexOptions.Singleline)]
    private static partial Regex Script();

    [GeneratedRegex("<style>(.*?)</style>", RegexOptions.Singleline)]
    private static partial Regex Style();
}
