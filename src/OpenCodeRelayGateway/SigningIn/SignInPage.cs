using System.Net;
using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>The sign-in page's HTML. It has no script, and loads nothing.</summary>
internal static class SignInPage
{
    public const string Field = "code";

    private const string WrongCode = """<p class="error" role="alert">That code is wrong, used, or over ten minutes old. Check it, or get a new one.</p>""";

    private const string CodeField = $"""
        <label for="{Field}">Code from <code>{Product.Name} pair</code></label>
        <input type="text" id="{Field}" name="{Field}" required autocomplete="off" autocapitalize="characters" autocorrect="off" spellcheck="false">
        <button type="submit">Sign in</button>
        """;

    private const string Style = """
        :root { color-scheme: light dark; background: Canvas; font: 1rem/1.5 system-ui, sans-serif }
        * { box-sizing: border-box }
        body { max-width: 28rem; margin: 0 auto; padding: 1.5rem 1rem; overflow-wrap: anywhere }
        h1 { margin: 0; font-size: 1.4rem; line-height: 1.25 }
        dl, .warning { margin: 1rem 0; padding: .75rem 1rem; border-radius: .5rem; background: #8882 }
        dt, small, code { font-size: .875rem }
        dd { margin: 0; overflow: hidden }
        dd + dt { margin-top: .5rem }
        small, label { display: block }
        .warning { background: #f903 }
        code { display: inline-block }
        .error { margin: 0 0 1rem; font-weight: 600; color: #b3261e }
        input, button { width: 100%; min-height: 3rem; margin-top: .5rem; border-radius: .5rem; font: inherit }
        input { border: 1px solid #888; font: 1.2rem ui-monospace, monospace; text-align: center; text-transform: uppercase }
        button { border: 0; background: #1a5fd0; color: #fff; font-weight: 600 }
        @media (prefers-color-scheme: dark) { .error { color: #ffb4ab } }
        """;

    // No form-action: browsers apply it to the redirect after the form too, and to wherever the client leads from there.
    private static readonly string Policy = $"{EveryRequest.ContentPolicy}; style-src {EveryRequest.SourceFor(Style)}";

    public static Task AskAsync(HttpContext http, AuthorizationRequest request, PublicUrl url) =>
        WriteAsync(http, StatusCodes.Status200OK, Form(http, request, url, error: ""));

    public static Task AskAgainAsync(HttpContext http, AuthorizationRequest request, PublicUrl url) =>
        WriteAsync(http, StatusCodes.Status403Forbidden, Form(http, request, url, WrongCode));

    /// <summary>A form with no action posts to the address that is open, fragment and all.</summary>
    public static Task AskBrowserAsync(HttpContext http, PublicUrl url, bool wasWrong) =>
        WriteAsync(http, wasWrong ? StatusCodes.Status403Forbidden : StatusCodes.Status200OK, $"""
            {(wasWrong ? WrongCode : "")}
            <h1>Sign in to see your agents</h1>
            <p>This browser will be able to run commands on your machines, until you sign out.</p>
            <form method="post">
            {CodeField}
            </form>
            <p><small>For a chat app, the address is {Text(url.Mcp)}</small></p>
            """);

    public static Task RefuseAsync(HttpContext http, Refusal refusal) => WriteAsync(http, refusal.Status, $"""
        <h1>Cannot sign in</h1>
        <p class="warning">{Text(refusal.Message)}</p>
        <p>Nothing was connected. Go back to your chat app, and press Connect again.</p>
        """);

    private static string Form(HttpContext http, AuthorizationRequest request, PublicUrl url, string error)
    {
        var place = PublicUrl.IsLoopback(request.Redirect) ? "A program on this device" : request.Redirect.Host;
        return $"""
            {error}
            <h1>Let this app direct your agents?</h1>
            <dl>
            <dt>It calls itself</dt><dd><b><bdi>{Text(request.Client.Name)}</bdi></b></dd>
            <dt>It returns to</dt><dd><b>{Text(place)}</b> <small>{Text(request.Redirect.OriginalString.OneLine(200))}</small></dd>
            </dl>
            <p class="warning">It will be able to run commands on your machines. Go on <b>only if you have just pressed Connect</b> yourself,
            and never from a link that someone sent you.</p>
            <form method="post" action="{Text(url.Origin + AuthorizeEndpoint.Path + http.Request.QueryString)}">
            {CodeField}
            </form>
            """;
    }

    private static Task WriteAsync(HttpContext http, int status, string body)
    {
        http.Response.Headers.ContentSecurityPolicy = Policy;
        return http.WriteTextAsync(status: status, type: "text/html", text: $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>Sign in to OpenCode Relay</title>
            <style>{Style}</style>
            </head>
            <body><main>
            {body}
            </main></body>
            </html>
            """);
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);
}
