using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>Gives tokens for an authorization code, or for a refresh token.</summary>
internal sealed class TokenEndpoint(Issuer issuer, Callers callers, PublicUrl url)
{
    public const string Path = "/token";

    private const string ForCode = "authorization_code";
    private const string ForRefresh = "refresh_token";

    public static IEnumerable<string> GrantTypes => [ForCode, ForRefresh];

    public async Task HandleAsync(HttpContext http)
    {
        var form = await Parameters.ReadFormAsync(http);
        form.CheckResource(url);
        var tokens = form.Required("grant_type") switch
        {
            ForCode => Exchange(form),
            ForRefresh => Refresh(form),
            _ => throw new Refusal("unsupported_grant_type", $"grant_type must be {ForCode} or {ForRefresh}."),
        };

        // A sign-in is in the log before its client can use it, or end it.
        callers.CatchUp();
        await http.WriteJsonAsync(new()
        {
            ["access_token"] = tokens.Access,
            ["token_type"] = "Bearer",
            ["expires_in"] = (int)Limits.AccessToken.TotalSeconds,
            ["refresh_token"] = tokens.Refresh,
        });
    }

    /// <summary>RFC 7636. A shorter one could be guessed from its challenge.</summary>
    private static bool IsVerifier(string text) =>
        text.Length is >= 43 and <= 128 && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '.' or '_' or '~');

    private Tokens Exchange(Parameters form)
    {
        var verifier = form.Required("code_verifier");
        if (!IsVerifier(verifier))
            throw new Refusal("invalid_grant", "code_verifier must be 43 to 128 letters, digits or -._~.");
        return issuer.Exchange(form.Required("code"), form.Required("client_id"), verifier, form.Optional("redirect_uri"))
            ?? throw new Refusal("invalid_grant", "The code is wrong, used or expired, or was made for another client, verifier or redirect URI. Sign in again.");
    }

    private Tokens Refresh(Parameters form) =>
        issuer.Refresh(form.Required("refresh_token"), form.Optional("client_id"))
            ?? throw new Refusal("invalid_grant", "The refresh token is wrong or replaced, or its sign-in has ended. Sign in again.");
}
