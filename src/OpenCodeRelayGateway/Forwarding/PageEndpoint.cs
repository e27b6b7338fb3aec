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
        await http.WriteTextAsync(html, type: "text/html");
    }

    private static string SourceIn(string html, Regex element) => EveryRequest.SourceFor(element.Match(html).Groups[1].Value);

    [GeneratedRegex("<script[^>]*>(.*?)</script>", RegexOptions.Singleline)]
    private static partial Regex Script();

    [GeneratedRegex("<style>(.*?)</style>", RegexOptions.Singleline)]
    private static partial Regex Style();
}
