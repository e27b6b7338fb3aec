namespace OpenCodeRelayGateway.Tests;

/// <summary>What depends on time or on a restart is in <see cref="ModelTests"/>.</summary>
public class TokenTests(SharedGateway shared) : IClassFixture<SharedGateway>
{
    private readonly GatewayProcess _gateway = shared.Gateway;

    [Theory]
    [InlineData("code", "wrong", "400 invalid_grant")]
    [InlineData("code_verifier", "another-verifier-of-forty-three-characters-", "400 invalid_grant")]
    [InlineData("code_verifier", null, "400 invalid_request")]
    [InlineData("client_id", "another", "400 invalid_grant")]
    [InlineData("client_id", null, "400 invalid_request")]
    [InlineData("redirect_uri", "https://claude.ai/elsewhere", "400 invalid_grant")]
    [InlineData("resource", "https://other.example/mcp", "400 invalid_target")]
    [InlineData("resource", "https://xn--é.example/mcp", "400 invalid_target")]
    [InlineData("grant_type", "client_credentials", "400 unsupported_grant_type")]
    public async Task A_bad_exchange_is_refused_and_burns_no_code(string name, string? value, string outcome)
    {
        var client = await OAuthClient.RegisterAsync(_gateway);
        var code = (await client.SubmitAsync(await _gateway.PairAsync())).Code;

        Assert.Equal(outcome, (await client.ExchangeAsync(code, new() { [name] = value })).Outcome);

        var answer = await client.ExchangeAsync(code);
        Assert.Equal((200, "Bearer", "no-store"), (answer.Status, (string)answer.Json["token_type"], answer.Headers["Cache-Control"]));
    }

    [Fact]
    public async Task A_verifier_that_is_short_enough_to_guess_is_refused()
    {
        var client = await OAuthClient.RegisterAsync(_gateway);
        var code = (await client.SubmitAsync(await _gateway.PairAsync(), new() { ["code_challenge"] = OAuthClient.ChallengeOf("a") })).Code;

        Assert.Equal("400 invalid_grant", (await client.ExchangeAsync(code, new() { ["code_verifier"] = "a" })).Outcome);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("")]
    [InlineData("/")]
    [InlineData("/mcp/")]
    public async Task The_resource_may_be_spelled_as_people_type_it(string? path)
    {
        var client = await OAuthClient.RegisterAsync(_gateway);
        var resource = new Variables { ["resource"] = path is null ? null : _gateway.Url.ToUpperInvariant() + path };

        (await client.ExchangeAsync((await client.SubmitAsync(await _gateway.PairAsync(), resource)).Code, resource)).Keep(client);

        Assert.Equal(200, await client.Chat.StatusAsync());
    }

    [Fact]
    public async Task Two_refreshes_at_once_get_the_same_new_tokens()
    {
        var client = await _gateway.SignInAsync();

        var answers = await Task.WhenAll(client.RefreshAsync(), client.RefreshAsync(), client.RefreshAsync());

        Assert.DoesNotContain(client.RefreshToken, Assert.Single(answers.Select(answer => answer.Body).Distinct()));
        answers[0].Keep(client);
        Assert.Equal(200, await client.Chat.StatusAsync());
    }

    [Fact]
    public async Task A_thief_cannot_hide_by_refreshing_until_the_stolen_token_is_forgotten()
    {
        var thief = await _gateway.SignInAsync();
        var owners = new Variables { ["refresh_token"] = thief.RefreshToken };
        Assert.Equal("400 invalid_grant", (await thief.RefreshAsync(new() { ["refresh_token"] = thief.RefreshToken[..^1] })).Outcome);
        for (var count = 0; count < 30; count++)
            (await thief.RefreshAsync()).Keep(thief);

        Assert.Equal("400 invalid_grant", (await thief.RefreshAsync(owners)).Outcome);

        Assert.Equal(401, await thief.Chat.StatusAsync());
        await _gateway.Process.WaitForLineAsync("may have been stolen");
    }

    [Fact]
    public async Task No_secret_stands_in_for_another_or_works_for_another_client()
    {
        var (client, other) = (await _gateway.SignInAsync(), await OAuthClient.RegisterAsync(_gateway));
        var pairingCode = await _gateway.PairAsync();

        foreach (var secret in new[] { client.RefreshToken, pairingCode, OAuthClient.ChallengeOf(client.AccessToken) })
            Assert.Equal(401, await (client.Chat with { Token = secret }).StatusAsync());
        Assert.Equal("400 invalid_grant", (await client.ExchangeAsync(pairingCode)).Outcome);
        Assert.Equal("400 invalid_grant", (await client.RefreshAsync(new() { ["refresh_token"] = client.AccessToken })).Outcome);
        Assert.Equal("400 invalid_grant", (await client.RefreshAsync(new() { ["client_id"] = other.Id })).Outcome);
        Assert.Equal("200", (await client.RefreshAsync()).Outcome);
    }

    [Theory]
    [InlineData("/mcp")]
    [InlineData("/mcp/")]
    [InlineData("/MCP")]
    [InlineData("/%6dcp")]
    public async Task A_token_counts_only_in_the_header_and_from_no_other_site(string path)
    {
        var client = await _gateway.SignInAsync();
        var chat = client.Chat with { Path = path };

        Assert.Equal(200, await chat.StatusAsync());
        Assert.Equal(401, await (chat with { Token = null, Path = $"{path}?access_token={chat.Token}" }).StatusAsync());
        Assert.Equal(401, await (chat with { Headers = new() { ["Authorization"] = $"Basic {chat.Token}" } }).StatusAsync());
        Assert.Equal(403, await (chat with { Headers = new() { ["Origin"] = "https://evil.example" } }).StatusAsync());
        Assert.Equal(401, (await Answer.OfAsync(_gateway.Http.GetAsync(path))).Status);
        Assert.Contains("error=\"invalid_token\"", (await (chat with { Token = "wrong" }).PostAsync("{}")).Headers["WWW-Authenticate"]);
    }

    [Fact]
    public async Task Codes_and_tokens_work_only_for_the_URL_that_they_were_made_for()
    {
        using var gateway = await GatewayProcess.StartAsync();
        var client = await gateway.SignInAsync();
        var code = (await client.SubmitAsync(await gateway.PairAsync())).Code;

        gateway.Url = $"http://localhost:{gateway.Port}";
        await gateway.RestartAsync();
        Assert.Equal(401, await client.Chat.StatusAsync());
        Assert.Equal("400 invalid_grant", (await client.RefreshAsync()).Outcome);
        Assert.Equal("400 invalid_grant", (await client.ExchangeAsync(code)).Outcome);

        gateway.Url = gateway.Local;
        await gateway.RestartAsync();
        Assert.Equal(200, await client.Chat.StatusAsync());
    }
}
