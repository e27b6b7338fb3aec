using Microsoft.AspNetCore.WebUtilities;
using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>
/// The page on which a person types a pairing code. Until a good one is typed, a mistake is shown and never redirected,
/// so that no link to this page sends a browser elsewhere.
/// </summary>
internal sealed class AuthorizeEndpoint(Issuer issuer, RedirectPolicy redirects, PublicUrl url)
{
    public const string Path = "/authorize";

    public Task ShowAsync(HttpContext http)
    {
        http.ShowRefusalsWith(SignInPage.RefuseAsync);
        return SignInPage.AskAsync(http, Read(http), url);
    }

    public async Task SubmitAsync(HttpContext http)
    {
        http.ShowRefusalsWith(SignInPage.RefuseAsync);
        var request = Read(http);
        var typed = (await Parameters.ReadFormAsync(http)).Optional(SignInPage.Field) ?? "";
        if (issuer.Authorize(typed, request) is not { } code)
        {
            await SignInPage.AskAgainAsync(http, request, url);
            return;
        }

        Dictionary<string, string?> answer = new() { ["code"] = code, ["state"] = request.State, ["iss"] = url.Origin };

        // After any other kind of redirect, a browser may post the form there too.
        http.Response.StatusCode = StatusCodes.Status303SeeOther;
        http.Response.Headers.Location = QueryHelpers.AddQueryString(request.Redirect.OriginalString, answer);
    }

    private AuthorizationRequest Read(HttpContext http) => AuthorizationRequest.Read(new(http.Request.QueryString.Value), redirects, url);
}
