using System.Text.Json.Nodes;

namespace OpenCodeRelayGateway.Tests;

/// <summary>The page's sign-in, in plain HTTP. The page itself is tested in Chromium.</summary>
public sealed class BrowserTests : IAsyncLifetime
{
    private const string Url = "https://relay.example.com";

    private readonly GatewayProcess _gateway = new();
    private HttpClient _http;

    public async ValueTask InitializeAsync()
    {
        await _gateway.RestartAsync();
        _http = new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, UseCookies = false }) { BaseAddress = new(_gateway.Local) };
    }

    public ValueTask DisposeAsync()
    {
        _http.Dispose();
        _gateway.Dispose();
        return default;
    }

    [Fact]
    public async Task A_code_gives_a_cookie_once_which_is_listed_outlasts_a_restart_and_ends_with_signing_out()
    {
        var (code, second) = (await _gateway.PairAsync(), await _gateway.PairAsync());
        var before = await AskAsync(HttpMethod.Get, "/");
        Assert.Equal((200, true, false), (before.Status, before.Body.Contains("name=\"code\""), before.Body.Contains("<script")));
        Assert.Equal(403, (await SubmitAsync("AAAAA-AAAAA-AAAAA")).Status);

        var signedIn = await SubmitAsync(code, "/?next=https://evil.example");
        var cookie = signedIn.Headers["Set-Cookie"].Split(';')[0];
        Assert.Equal((303, $"{_gateway.Url}/"), (signedIn.Status, signedIn.Location));
        Assert.Matches("; samesite=lax; httponly$", signedIn.Headers["Set-Cookie"]);
        Assert.Equal(403, (await SubmitAsync(code)).Status);
        Assert.Equal("the page, on Android", (string)JsonNode.Parse((await _gateway.RunAsync("sign-ins", "--json")).Stdout).AsArray().Single()["client"]);
        Assert.DoesNotContain(cookie.Split('=')[1], await File.ReadAllTextAsync(_gateway.SignInsFile) + _gateway.Log);

        await _gateway.RestartAsync();
        var page = await AskAsync(HttpMethod.Get, "/", cookie);
        Assert.Matches("^default-src 'none'; base-uri 'none'; frame-ancestors 'none'; script-src 'sha256-[^ ]+'; style-src 'sha256-[^ ]+'; ", page.Headers["Content-Security-Policy"]);
        Assert.Equal(("DENY", true), (page.Headers["X-Frame-Options"], page.Body.Contains("<script")));
        Assert.Equal(200, await CallAsync(cookie, _gateway.Url));
        Assert.Equal(303, (await AskAsync(HttpMethod.Post, "/sign-out", cookie, _gateway.Url)).Status);
        Assert.Equal(401, await CallAsync(cookie, _gateway.Url));

        // Under another --url the cookie is a secure one, and none from before counts.
        cookie = (await SubmitAsync(await _gateway.PairAsync())).Headers["Set-Cookie"].Split(';')[0];
        _gateway.Url = Url;
        await _gateway.RestartAsync();
        Assert.Matches("^__Host-[^;]+; max-age=\\d+; path=/; secure; samesite=lax; httponly$", (await SubmitAsync(second)).Headers["Set-Cookie"]);
        Assert.Equal(401, await CallAsync($"__Host-sign-in-443={cookie.Split('=')[1]}", Url));
    }

    [Fact]
    public async Task The_cookie_counts_only_with_our_origin_and_stands_in_for_no_code_and_no_token()
    {
        var cookie = (await SubmitAsync(await _gateway.PairAsync())).Headers["Set-Cookie"].Split(';')[0];
        var (name, secret) = (cookie.Split('=')[0], cookie.Split('=')[1]);
        var client = await _gateway.SignInAsync();

        Assert.Equal(401, await CallAsync(cookie, origin: null));
        foreach (var origin in new[] { "null", "http://127.0.0.1:1", $"{_gateway.Url}/", $"{_gateway.Url}.evil.example" })
            Assert.Equal((403, 403), (await CallAsync(cookie, origin), (await AskAsync(HttpMethod.Post, "/sign-out", cookie, origin)).Status));
        await AskAsync(HttpMethod.Post, "/sign-out", cookie);
        Assert.Equal(401, await new HttpChat(_http, secret).StatusAsync());
        Assert.Equal(401, await CallAsync($"{name}={client.AccessToken}", _gateway.Url));
        Assert.Equal("400 invalid_grant", (await client.RefreshAsync(new() { ["refresh_token"] = secret, ["client_id"] = null })).Outcome);

        var asked = await AskAsync(HttpMethod.Get, client.PagePath(), cookie);
        Assert.Equal((200, true), (asked.Status, asked.Body.Contains("name=\"code\"")));
        Assert.Equal(403, (await client.SubmitAsync("", headers: new() { ["Origin"] = _gateway.Url, ["Cookie"] = cookie })).Status);
        Assert.Equal(200, await CallAsync(cookie, _gateway.Url));
        await _gateway.RunAsync("revoke", "all");
        Assert.Equal(401, await CallAsync(cookie, _gateway.Url));
    }

    [Fact]
    public async Task A_server_that_has_no_page_is_named_as_the_cause()
    {
        var cookie = (await SubmitAsync(await _gateway.PairAsync())).Headers["Set-Cookie"].Split(';')[0];
        _gateway.Environment["RELAY_MCP_BIN"] = StandInServer.Program;
        await _gateway.RestartAsync();

        Assert.Equal("503 opencode-relay-mcp is older than the gateway, and has no page. Upgrade it.\n", $"{await AskAsync(HttpMethod.Get, "/", cookie)}");
    }

    private Task<int> CallAsync(string cookie, string origin) =>
        new HttpChat(_http, Token: null) { Headers = new() { ["Cookie"] = cookie, ["Origin"] = origin } }.StatusAsync();

    private Task<Answer> SubmitAsync(string code, string path = "/") => AskAsync(HttpMethod.Post, path, cookie: null, _gateway.Url, OAuthClient.Form(new() { ["code"] = code }));

    private Task<Answer> AskAsync(HttpMethod method, string path, string cookie = null, string origin = null, HttpContent body = null)
    {
        var request = new HttpRequestMessage(method, path) { Content = body };
        var headers = new Variables { ["Cookie"] = cookie, ["Origin"] = origin, ["User-Agent"] = "Mozilla/5.0 (Linux; Android 16)" };
        foreach (var (name, value) in headers.Where(header => header.Value is not null))
            request.Headers.TryAddWithoutValidation(name, value);
        return Answer.OfAsync(_http.SendAsync(request));
    }
}
