using System.Buffers.Text;
using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>What a client asks for in the sign-in page's URL, once it has been checked. There are no scopes, so any is ignored.</summary>
internal sealed record AuthorizationRequest(string ClientId, Client Client, Uri Redirect, string Challenge, string? State)
{
    /// <summary>Of a SHA-256 in base64url.</summary>
    private const int ChallengeLength = 43;

    /// <exception cref="Refusal">Says what is wrong with it.</exception>
    public static AuthorizationRequest Read(Parameters query, RedirectPolicy redirects, PublicUrl url)
    {
        var clientId = query.Required("client_id");
        var client = Client.FromId(clientId);
        var redirect = query.Optional("redirect_uri") ?? OnlyRedirectOf(client);
        if (!client.RedirectUris.Any(registered => RedirectPolicy.Matches(registered, redirect)))
            throw new Refusal("invalid_request", "redirect_uri is not one that this client registered.");
        if (query.Required("response_type") != "code")
            throw new Refusal("unsupported_response_type", "response_type must be code.");

        var challenge = query.Required("code_challenge");
        if (query.Optional("code_challenge_method") != "S256" || challenge.Length != ChallengeLength || !Base64Url.IsValid(challenge))
            throw new Refusal("invalid_request", "The client must use PKCE, with a code_challenge made by the method S256.");
        query.CheckResource(url);
        return new(clientId, client, redirects.Check(redirect), challenge, query.Optional("state"));
    }

    private static string OnlyRedirectOf(Client client) =>
        client.RedirectUris is [var only] ? only : throw new Refusal("invalid_request", "redirect_uri is missing.");
}
