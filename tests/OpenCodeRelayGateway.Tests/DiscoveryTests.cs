using System.Buffers.Text;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace OpenCodeRelayGateway.Tests;

public class DiscoveryTests(SharedGateway shared) : IClassFixture<SharedGateway>
{
    private readonly GatewayProcess _gateway = shared.Gateway;

    [Fact]
    public async Task A_401_leads_to_both_documents_and_every_URL_is_built_from_the_flag()
    {
        using var gateway = await new GatewayProcess { Url = "HTTPS://Relay.Example.com:443/" }.RestartAsync();
        gateway.Http.DefaultRequestHeaders.Host = "evil.example";
        gateway.Http.DefaultRequestHeaders.Add("X-Forwarded-Host", "evil.example");
        const string Origin = "https://relay.example.com";

        var refused = await new HttpChat(gateway.Http, null).PostAsync("{}");
        Assert.Equal((401, $"Bearer resource_metadata=\"{Origin}/.well-known/oauth-protected-resource/mcp\""), (refused.Status, refused.Headers["WWW-Authenticate"]));
        foreach (var path in new[] { "/.well-known/oauth-protected-resource/mcp", "/.well-known/oauth-protected-resource" })
        {
            var resource = await gateway.Http.GetFromJsonAsync<JsonNode>(path);
            Assert.Equal(($"{Origin}/mcp", $"[\"{Origin}\"]"), ((string)resource["resource"], resource["authorization_servers"].ToJsonString()));
        }

        var issuer = await gateway.Http.GetFromJsonAsync<JsonNode>("/.well-known/oauth-authorization-server");
        Assert.Equal(
            [Origin, $"{Origin}/register", $"{Origin}/authorize", $"{Origin}/token"],
            new[] { "issuer", "registration_endpoint", "authorization_endpoint", "token_endpoint" }.Select(field => (string)issuer[field]));
        Assert.Equal("""["S256"]""", issuer["code_challenge_methods_supported"].ToJsonString());
        Assert.Null(issuer["client_id_metadata_document_supported"]);
    }

    [Fact]
    public async Task A_client_that_asks_for_a_secret_is_made_a_public_one()
    {
        var asked = new { redirect_uris = new[] { OAuthClient.Callback }, token_endpoint_auth_method = "client_secret_post", scope = "claudeai" };
        var answer = await Answer.OfAsync(_gateway.Http.PostAsJsonAsync("/register", asked));

        Assert.Equal((201, "none"), (answer.Status, (string)answer.Json["token_endpoint_auth_method"]));
        Assert.Null(answer.Json["client_secret"]);
    }

    [Theory]
    [InlineData("https://claude.com/api/mcp/auth_callback")]
    [InlineData("https://chatgpt.com/connector_platform_oauth_redirect")]
    [InlineData("https://chat.example.com:8443/back?to=1")]
    [InlineData("http://localhost/callback")]
    [InlineData("http://[::1]:3000/callback")]
    public async Task A_client_may_return_to(string redirect)
    {
        var client = await OAuthClient.RegisterAsync(_gateway, redirect: redirect);

        var answer = await client.SubmitAsync(await _gateway.PairAsync());

        Assert.StartsWith($"{redirect}{(redirect.Contains('?') ? '&' : '?')}code=", answer.Location, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("https://evil.example/back")]
    [InlineData("https://claude.ai.evil.example/back")]
    [InlineData("https://sub.claude.ai/back")]
    [InlineData("https://claude.ai@evil.example/back")]
    [InlineData("https://evil.example@claude.ai/back")]
    [InlineData("https://evil.example\\@claude.ai/back")]
    [InlineData("https://claude.ai/back#fragment")]
    [InlineData("https://claude.ai/back\r\nSet-Cookie: a")]
    [InlineData("https://ｃlaude.ai/back")]
    [InlineData("http://claude.ai/back")]
    [InlineData("http://localhost.evil.example/back")]
    [InlineData("http://loopback/back")]
    [InlineData("http://0x7f.1/back")]
    [InlineData("javascript://claude.ai/%0aalert(1)")]
    [InlineData("/back")]
    [InlineData("")]
    public async Task A_client_may_not_return_to(string redirect)
    {
        var registration = new { redirect_uris = new[] { OAuthClient.Callback, redirect } };
        Assert.Equal("400 invalid_redirect_uri", (await Answer.OfAsync(_gateway.Http.PostAsJsonAsync("/register", registration))).Outcome);

        // A client's id is not signed, so anyone can make one that registering would refuse.
        var id = Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(registration));
        var answer = await new OAuthClient(_gateway, id, redirect).SubmitAsync(await _gateway.PairAsync());
        Assert.Equal((400, null), (answer.Status, answer.Location));
    }

    [Theory]
    [InlineData("")]
    [InlineData("[]")]
    [InlineData("""{"redirect_uris": []}""")]
    [InlineData("""{"redirect_uris": "https://claude.ai/"}""")]
    [InlineData("""{"redirect_uris": ["https://claude.ai/"], "client_name": "\ud800"}""")]
    public async Task A_malformed_registration_is_refused(string body) =>
        Assert.Equal("400 invalid_client_metadata", (await Answer.OfAsync(_gateway.Http.PostAsync("/register", new StringContent(body)))).Outcome);
}
