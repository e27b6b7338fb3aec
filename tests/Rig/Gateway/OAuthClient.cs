using System.Buffers.Text;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text;

namespace Rig;

/// <summary>
/// A client's side of signing in, step by step, so that a test can get any of it wrong. Each step takes changes to its
/// parameters, in which null leaves one out.
/// </summary>
public sealed class OAuthClient(GatewayProcess gateway, string id, string redirect)
{
    public const string Callback = "https://claude.ai/api/mcp/auth_callback";

    public string Id => id;

    public string Verifier { get; } = Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    public string AccessToken { get; set; } = "";

    public string RefreshToken { get; set; } = "";

    public HttpChat Chat => new(gateway.Http, AccessToken);

    public static async Task<OAuthClient> RegisterAsync(GatewayProcess gateway, string name = "A chat", string redirect = Callback)
    {
        var answer = await Answer.OfAsync(gateway.Http.PostAsJsonAsync("/register", new { client_name = name, redirect_uris = new[] { redirect } }));
        return new(gateway, (string?)answer.Json["client_id"] ?? throw new InvalidOperationException($"Registering failed: {answer}"), redirect);
    }

    public static string ChallengeOf(string verifier) => Base64Url.EncodeToString(SHA256.HashData(Encoding.UTF8.GetBytes(verifier)));

    public static FormUrlEncodedContent Form(Variables fields) => new(fields.Where(field => field.Value is not null));

    public string PagePath(Variables? changes = null)
    {
        var query = new Variables
        {
            ["response_type"] = "code",
            ["client_id"] = id,
            ["redirect_uri"] = redirect,
            ["code_challenge"] = ChallengeOf(Verifier),
            ["code_challenge_method"] = "S256",
            ["resource"] = $"{gateway.Url}/mcp",
        }.With(changes);
        return "/authorize?" + string.Join('&', query.Where(field => field.Value is not null).Select(field => $"{field.Key}={Uri.EscapeDataString(field.Value!)}"));
    }

    public Task<Answer> OpenPageAsync(Variables? changes = null) => Answer.OfAsync(gateway.Http.GetAsync(PagePath(changes)));

    /// <param name="headers">In place of those that a browser sends from the page.</param>
    public Task<Answer> SubmitAsync(string typed, Variables? changes = null, Variables? headers = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, PagePath(changes)) { Content = Form(new() { ["code"] = typed }) };
        foreach (var (name, value) in headers ?? new() { ["Origin"] = gateway.Url })
            request.Headers.TryAddWithoutValidation(name, value);
        return Answer.OfAsync(gateway.Http.SendAsync(request));
    }

    public Task<Answer> ExchangeAsync(string code, Variables? changes = null) =>
        AskForTokensAsync(new Variables { ["grant_type"] = "authorization_code", ["code"] = code, ["code_verifier"] = Verifier, ["redirect_uri"] = redirect }.With(changes));

    public Task<Answer> RefreshAsync(Variables? changes = null) =>
        AskForTokensAsync(new Variables { ["grant_type"] = "refresh_token", ["refresh_token"] = RefreshToken }.With(changes));

    private Task<Answer> AskForTokensAsync(Variables fields) =>
        Answer.OfAsync(gateway.Http.PostAsync("/token", Form(new Variables { ["client_id"] = id, ["resource"] = $"{gateway.Url}/mcp" }.With(fields))));
}
