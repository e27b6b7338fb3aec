using System.Text.RegularExpressions;

namespace OpenCodeRelayGateway.Tests;

public class SignInPageTests(SharedGateway shared) : IClassFixture<SharedGateway>
{
    private readonly GatewayProcess _gateway = shared.Gateway;

    [Fact]
    public async Task It_names_the_client_as_text_and_where_it_returns_to_and_cannot_be_framed()
    {
        var client = await OAuthClient.RegisterAsync(_gateway, "<script>\u202eCl\u200baude\n\"");

        var page = await client.OpenPageAsync(new() { ["state"] = "\"><script>" });

        Assert.Contains("<bdi>&lt;script&gt;Claude &quot;</bdi>", page.Body);
        Assert.Contains("<b>claude.ai</b>", page.Body);
        Assert.Contains("only if you have just pressed Connect", page.Body);
        Assert.DoesNotContain("<script", page.Body);
        Assert.Single(Regex.Matches(page.Body, "<input"));
        Assert.Equal(("DENY", "no-store"), (page.Headers["X-Frame-Options"], page.Headers["Cache-Control"]));
        Assert.StartsWith("default-src 'none'; base-uri 'none'; frame-ancestors 'none'", page.Headers["Content-Security-Policy"], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" ")]
    [InlineData(" – ")]
    public async Task A_code_may_be_typed_in_any_case_and_with_any_separator_and_works_once(string separator)
    {
        var client = await OAuthClient.RegisterAsync(_gateway);
        var code = await _gateway.PairAsync();
        Assert.Matches("^[0-9A-HJKMNP-TV-Z]{5}(-[0-9A-HJKMNP-TV-Z]{5}){2}$", code);
        const string State = "a&b=c #é+%41";

        var typed = $" {code.ToLowerInvariant().Replace("-", separator).Replace('0', 'o').Replace('1', 'l')}\n";
        var answer = await client.SubmitAsync(typed, new() { ["state"] = State, ["scope"] = "unheard of" });

        Assert.Equal((303, State, _gateway.Url), (answer.Status, answer.Returned("state"), answer.Returned("iss")));
        Assert.Equal(403, (await client.SubmitAsync(code)).Status);
    }

    [Fact]
    public async Task Of_many_who_type_one_code_at_once_one_gets_in()
    {
        var (client, code) = (await OAuthClient.RegisterAsync(_gateway), await _gateway.PairAsync());

        var answers = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => client.SubmitAsync(code)));

        Assert.Equal([303, 403, 403, 403, 403, 403, 403, 403], answers.Select(answer => answer.Status).Order());
    }

    [Fact]
    public async Task Wrong_guesses_get_the_form_again_and_burn_no_code()
    {
        var (client, code) = (await OAuthClient.RegisterAsync(_gateway), await _gateway.PairAsync());
        foreach (var guess in Enumerable.Repeat("AAAAA-AAAAA-AAAAA", 200).Concat(["", code[..^1], code + "A"]))
        {
            var answer = await client.SubmitAsync(guess);
            Assert.Equal((403, null), (answer.Status, answer.Location));
            Assert.Matches("(?s)That code is wrong.*<input", answer.Body);
        }

        Assert.Equal(303, (await client.SubmitAsync(code)).Status);
    }

    [Theory]
    [InlineData("Origin", "https://evil.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Sec-Fetch-Site", "same-site")]
    public async Task The_form_cannot_be_posted_from_elsewhere(string header, string value)
    {
        var (client, code) = (await OAuthClient.RegisterAsync(_gateway), await _gateway.PairAsync());

        Assert.Equal(403, (await client.SubmitAsync(code, headers: new() { [header] = value })).Status);
        Assert.Equal(303, (await client.SubmitAsync(code)).Status);
    }

    [Theory]
    [InlineData("client_id", null, "client_id is missing")]
    [InlineData("client_id", "https://evil.example/client.json", "not registered")]
    [InlineData("redirect_uri", "https://claude.ai/elsewhere", "not one that this client registered")]
    [InlineData("redirect_uri", OAuthClient.Callback + "/", "not one that this client registered")]
    [InlineData("redirect_uri", "https://claude.ai:444/api/mcp/auth_callback", "not one that this client registered")]
    [InlineData("response_type", "token", "must be code")]
    [InlineData("code_challenge", null, "code_challenge is missing")]
    [InlineData("code_challenge", "short", "S256")]
    [InlineData("code_challenge_method", "plain", "S256")]
    [InlineData("code_challenge_method", null, "S256")]
    [InlineData("resource", "https://other.example/mcp", "signs in only for")]
    [InlineData("state=a&state", "b", "more than once")]
    public async Task A_bad_request_is_shown_and_never_redirected_and_burns_no_code(string name, string? value, string reason)
    {
        var (client, code) = (await OAuthClient.RegisterAsync(_gateway), await _gateway.PairAsync());

        foreach (var answer in new[] { await client.OpenPageAsync(new() { [name] = value }), await client.SubmitAsync(code, new() { [name] = value }) })
        {
            Assert.Equal((400, null), (answer.Status, answer.Location));
            Assert.Matches($"(?s)<h1>Cannot sign in.*{reason}", answer.Body);
        }

        Assert.Equal(303, (await client.SubmitAsync(code)).Status);
    }

    [Fact]
    public async Task A_program_on_loopback_may_change_its_port_and_nothing_else()
    {
        var client = await OAuthClient.RegisterAsync(_gateway, redirect: "http://127.0.0.1:1234/back");
        foreach (var other in new[] { "http://127.0.0.1:1234/other", "http://localhost:1234/back", "https://127.0.0.1:1234/back" })
            Assert.Equal(400, (await client.OpenPageAsync(new() { ["redirect_uri"] = other })).Status);

        var answer = await client.SubmitAsync(await _gateway.PairAsync(), new() { ["redirect_uri"] = "http://127.0.0.1:999/back" });

        Assert.StartsWith("http://127.0.0.1:999/back?code=", answer.Location, StringComparison.Ordinal);
        Assert.Null(answer.Returned("state"));
    }
}
