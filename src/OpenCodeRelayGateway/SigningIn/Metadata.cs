using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>
/// The two documents by which a client finds its way in (RFC 9728 and RFC 8414). The MCP SDK's handler for the first
/// answers only if the request itself came over https, which behind a proxy it does not.
/// </summary>
internal sealed class Metadata(PublicUrl url)
{
    public const string ResourcePath = "/.well-known/oauth-protected-resource";
    public const string IssuerPath = "/.well-known/oauth-authorization-server";

    public Task ResourceAsync(HttpContext http) => http.WriteJsonAsync(new()
    {
        ["resource"] = url.Mcp,
        ["resource_name"] = "OpenCode Relay",
        ["authorization_servers"] = Responses.List(url.Origin),
        ["bearer_methods_supported"] = Responses.List("header"),
    });

    // Client metadata documents are not offered: a stranger could make the relay fetch a URL, beside open tunnels.
    public Task IssuerAsync(HttpContext http) => http.WriteJsonAsync(new()
    {
        ["issuer"] = url.Origin,
        ["registration_endpoint"] = url.Origin + RegisterEndpoint.Path,
        ["authorization_endpoint"] = url.Origin + AuthorizeEndpoint.Path,
        ["token_endpoint"] = url.Origin + TokenEndpoint.Path,
        ["response_types_supported"] = Responses.List("code"),
        ["response_modes_supported"] = Responses.List("query"),
        ["grant_types_supported"] = Responses.List(TokenEndpoint.GrantTypes),
        ["token_endpoint_auth_methods_supported"] = Responses.List("none"),
        ["code_challenge_methods_supported"] = Responses.List("S256"),
        ["authorization_response_iss_parameter_supported"] = true,
    });
}
