using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>Dynamic registration (RFC 7591). Every client is made a public one, whatever it asks for.</summary>
internal sealed class RegisterEndpoint(RedirectPolicy redirects)
{
    public const string Path = "/register";

    public async Task HandleAsync(HttpContext http)
    {
        var client = Client.FromRegistration(await Strangers.ReadBodyAsync(http), redirects);
        var answer = client.ToJson();
        answer["client_id"] = client.NewId();
        answer["client_id_issued_at"] = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        answer["token_endpoint_auth_method"] = "none";
        answer["grant_types"] = Responses.List(TokenEndpoint.GrantTypes);
        answer["response_types"] = Responses.List("code");
        await http.WriteJsonAsync(answer, StatusCodes.Status201Created);
    }
}
