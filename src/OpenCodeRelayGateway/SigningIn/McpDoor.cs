using Microsoft.AspNetCore.Http.Features;
using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>Lets a request through to MCP only with a good token, or with the page's cookie, before any of its body is read.</summary>
internal sealed class McpDoor(Callers callers, BrowserCookie cookie, Strangers strangers, PublicUrl url)
{
    private const string Scheme = "Bearer ";

    private static readonly TimeSpan ToHearOfRevocation = TimeSpan.FromSeconds(2);

    private int _running;

    public async Task HandleAsync(HttpContext http, RequestDelegate next)
    {
        var token = TokenOf(http.Request);
        var caller = token is null ? cookie.CallerFromOurPage(http.Request) : callers.Identify(token, isCookie: false);
        if (caller is null)
        {
            await ChallengeAsync(http, hadToken: token is not null);
            return;
        }

        http.Features.Set(caller);
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = Limits.CallBodyBytes;
        if (HttpMethods.IsPost(http.Request.Method) && !http.Request.HasJsonContentType())
            throw new Refusal("invalid_request", "The body must be application/json.", StatusCodes.Status415UnsupportedMediaType);

        // A revoked caller that sends or reads slowly would keep its place for hours.
        using var cutOff = new CancellationTokenSource();
        using var cutting = cutOff.Token.Register(http.Abort);
        using var revoking = caller.Revoked.Register(() => cutOff.CancelAfter(ToHearOfRevocation));
        strangers.Exempt(http);
        try
        {
            if (Interlocked.Increment(ref _running) > Limits.Calls)
                throw Busy(http);
            await next(http);
        }
        finally
        {
            Interlocked.Decrement(ref _running);
            if (http.Request.ContentLength > Limits.StrangersBodyBytes)
                Garbage.CollectSoon();
            strangers.Renew(http);
        }
    }

    private static string? TokenOf(HttpRequest request) =>
        request.Headers.Authorization is [{ } header] && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? header[Scheme.Length..].Trim() : null;

    private static Refusal Busy(HttpContext http)
    {
        http.Response.Headers.RetryAfter = "5";
        return new("temporarily_unavailable", $"{Limits.Calls} calls are running already. Nothing was sent; try again.", StatusCodes.Status503ServiceUnavailable);
    }

    private Task ChallengeAsync(HttpContext http, bool hadToken)
    {
        var error = hadToken ? "error=\"invalid_token\", " : "";
        http.Response.Headers.WWWAuthenticate = $"Bearer {error}resource_metadata=\"{url.Origin}{Metadata.ResourcePath}{PublicUrl.McpPath}\"";
        return http.RefuseAsync(new(hadToken ? "invalid_token" : "unauthorized", $"Sign in first, with a code from {Product.Name} pair.", StatusCodes.Status401Unauthorized));
    }
}
