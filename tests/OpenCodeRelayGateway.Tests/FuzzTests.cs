using System.Buffers.Text;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;

namespace OpenCodeRelayGateway.Tests;

/// <summary>Seeded mutations of good input, for everything that the gateway parses itself.</summary>
public class FuzzTests
{
    private static readonly string[] Pieces =
    [
        "@", "\\", "/", "//", ":", ".", "..", "#", "?", "&", "=", "%", "%00", "%2f", "%ff", "%40", "[", "]", "{", "}", "\"", ",", ";", " ", "\t", "\n", "\0", "-", "_", "0",
        ":80", ":443", ":0", "xn--", "xn--é", "evil.example", "claude.ai", "localhost", "127.0.0.1", "[::1]", "https:", "null", "1e999", "\\ud800", "\\u0000", "é", "。", "\u202e", "😀",
    ];

    [Theory]
    [InlineData(600)]
    [InlineData(20_000, Traits = ["Suite", "Slow"])]
    public async Task No_request_gets_in_or_makes_it_fail(int rounds)
    {
        using var gateway = await GatewayProcess.StartAsync();
        var (client, random) = (await gateway.SignInAsync(), new Random(1));
        var registration = $$"""{"client_name":"A chat","redirect_uris":["{{OAuthClient.Callback}}","http://localhost:80/"]}""";
        var page = client.PagePath(new() { ["state"] = "s" });
        const string Call = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"send","arguments":{"instance":"a"},"_meta":{"progressToken":1}}}""";
        StringContent Form(string text) => new(Mutate(text, random), Encoding.UTF8, "application/x-www-form-urlencoded");

        for (var round = 0; round < rounds; round++)
        {
            var id = Base64Url.EncodeToString(Encoding.UTF8.GetBytes(Mutate(registration, random)));
            await ExpectAsync(gateway.Http.PostAsync("/register", new StringContent(Mutate(registration, random))), 201, 400);
            await ExpectAsync(gateway.Http.GetAsync(client.PagePath(new() { ["client_id"] = id })), 200, 400);
            await ExpectAsync(gateway.Http.GetAsync(client.PagePath(new() { ["client_id"] = Mutate(client.Id, random), ["resource"] = Mutate(gateway.Url, random) })), 200, 400);
            await ExpectAsync(gateway.Http.PostAsync("/authorize?" + Mutate(page.Split('?')[1], random), Form("code=AAAAA-AAAAA-AAAAA")), 400, 403);
            await ExpectAsync(gateway.Http.PostAsync("/token", Form($"grant_type=authorization_code&code=a&client_id=b&code_verifier={client.Verifier}&resource={gateway.Url}")), 400);

            var call = Mutate(Call, random);
            var answer = await client.Chat.PostAsync(call);
            Assert.True(answer.Status is 202 or 400 || (answer.Status == 200 && answer.Body.Contains("\"id\":", StringComparison.Ordinal)), $"{call} got {answer}");
        }

        Assert.DoesNotContain("failed inside", gateway.Log);
        Assert.DoesNotContain("Starting it again", gateway.Log);
    }

    [Theory]
    [InlineData(3_000)]
    [InlineData(100_000, Traits = ["Suite", "Slow"])]
    public async Task A_browser_finds_an_allowed_host_in_every_redirect_that_is_accepted(int rounds)
    {
        using var gateway = await GatewayProcess.StartAsync();
        var (random, accepted) = (new Random(1), new List<string>());
        string[] good = ["https://claude.ai/a", "https://claude.ai:443", "http://localhost:1/", "http://127.0.0.1?a", "http://[::1]:80/"];
        for (var round = 0; round < rounds; round++)
        {
            var redirect = Mutate(good[round % good.Length], random);
            if (await ExpectAsync(gateway.Http.PostAsJsonAsync("/register", new { redirect_uris = new[] { redirect } }), 201, 400) == 201)
                accepted.Add(redirect);
        }

        // Node.js parses a URL by the same standard as browsers.
        const string Judge = "for (const text of JSON.parse(fs.readFileSync(0))) { const url = new URL(text); console.log(url.protocol + url.username + url.hostname + url.hash) }";
        var judged = await ChildProcess.RunAsync("node", ["-e", Judge], stdin: JsonSerializer.Serialize(accepted));
        Assert.True(judged.ExitCode == 0, judged.Stderr);
        Assert.InRange(accepted.Count, rounds / 50, rounds);
        Assert.All(judged.Stdout.Split('\n').Distinct(), found => Assert.Matches(@"^(https:claude\.ai|https?:(localhost|127\.0\.0\.1|\[::1\]))$", found));
    }

    [Fact]
    public async Task A_damaged_file_is_read_or_named_and_never_crashes_a_command()
    {
        using var gateway = await GatewayProcess.StartAsync();
        await (await gateway.SignInAsync()).RefreshAsync();
        await gateway.PairAsync();
        var (whole, random) = (await File.ReadAllTextAsync(gateway.SignInsFile), new Random(1));
        await gateway.Process.KillAsync();
        string[] damaged = [whole.Replace($"{DateTime.UtcNow:yyyy-MM-dd}", "9999-12-31"), .. Enumerable.Range(0, 40).Select(_ => Mutate(whole, random))];

        foreach (var text in damaged)
        {
            await File.WriteAllTextAsync(gateway.SignInsFile, text);
            var ran = await gateway.RunAsync("sign-ins");
            Assert.True(ran.ExitCode == 0 || (ran.ExitCode == 1 && ran.Stderr.Contains(gateway.SignInsFile, StringComparison.Ordinal)), $"{ran.Stderr}\n{text}");
        }
    }

    private static async Task<int> ExpectAsync(Task<HttpResponseMessage> request, params int[] statuses)
    {
        using var response = await request;
        var sent = response.RequestMessage;
        if (!statuses.Contains((int)response.StatusCode))
            Assert.Fail($"{sent.RequestUri} {await (sent.Content?.ReadAsStringAsync() ?? Task.FromResult(""))} got {response.StatusCode}");
        return (int)response.StatusCode;
    }

    private static string Mutate(string text, Random random)
    {
        for (var edits = random.Next(1, 4); edits > 0; edits--)
        {
            var at = random.Next(text.Length + 1);
            var removed = random.Next(2) == 0 ? 0 : random.Next(Math.Min(8, text.Length - at) + 1);
            text = text.Remove(at, removed).Insert(at, random.Next(5) == 0 ? "" : Pieces[random.Next(Pieces.Length)]);
        }

        // An edit may have split a character.
        return Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text));
    }
}
