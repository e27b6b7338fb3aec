using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace OpenCodeRelayGateway.Tests;

public class RevokeTests
{
    private const string LateCall = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"hold","arguments":{"name":"late"}}}""";

    [Fact]
    public async Task It_ends_that_sign_in_s_running_calls_and_no_other_s()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var (lost, kept) = (await gateway.SignInAsync("Lost phone"), await gateway.SignInAsync("Desk"));
        using HttpCall silent = await lost.Chat.HoldAsync("silent"), talking = await lost.Chat.HoldAsync("talking"), other = await kept.Chat.HoldAsync("other");
        var id = await IdOfAsync(gateway, "Lost phone");

        Assert.StartsWith($"Revoked {id} (Lost phone). Any turn that it started goes on", (await gateway.RunAsync("revoke", id)).Stdout, StringComparison.Ordinal);
        await kept.Chat.CallAsync("nudge", new { name = "talking" });

        Assert.Single((await talking.ResultAsync()).IsRefused("has been revoked").Progress);
        (await silent.ResultAsync()).IsRefused("has been revoked");
        await gateway.Process.WaitForLineAsync("cancelled silent");
        await gateway.Process.WaitForLineAsync($"revoked: {id} (Lost phone)");
        Assert.Equal((401, "400 invalid_grant"), (await lost.Chat.StatusAsync(), (await lost.RefreshAsync()).Outcome));
        await kept.Chat.CallAsync("release");
        Assert.Equal("released other", (await other.ResultAsync()).Text);
    }

    [Fact]
    public async Task A_silent_call_ends_with_no_other_request_to_prompt_it()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        using var call = await (await gateway.SignInAsync()).Chat.HoldAsync("silent");

        await gateway.RunAsync("revoke", "all");

        (await call.ResultAsync()).IsRefused("has been revoked");
    }

    [Fact]
    public async Task A_call_whose_body_was_still_on_its_way_is_never_passed_on()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);

        // Several times, since it is the moment before the gateway's own next look that matters.
        for (var attempt = 0; attempt < 5; attempt++)
        {
            using var connection = await BeginBodyAsync(gateway, await gateway.SignInAsync(), LateCall.Length);
            await gateway.RunAsync("revoke", "all");
            await connection.WriteAsync(LateCall);
            Assert.Contains("has been revoked", await connection.RestAsync());
        }

        using var later = await (await gateway.SignInAsync()).Chat.HoldAsync("afterwards");
        await gateway.Process.WaitForLineAsync("holding afterwards");
        Assert.DoesNotContain("holding late", gateway.Log);
    }

    [Fact]
    public async Task A_revoked_client_that_sends_slowly_loses_its_place()
    {
        using var gateway = await GatewayProcess.StartAsync();
        using var connection = await BeginBodyAsync(gateway, await gateway.SignInAsync(), 1_000_000);

        // Enough to satisfy the lowest rate for longer than any test waits.
        await connection.WriteAsync(new string(' ', 500_000));
        await gateway.RunAsync("revoke", "all");

        await Assert.ThrowsAsync<IOException>(connection.RestAsync);
    }

    [Fact]
    public async Task Sign_ins_are_listed_with_their_times_and_can_be_revoked_while_no_gateway_runs()
    {
        using var clock = new FrozenClock();
        using var gateway = await GatewayProcess.StartAsync(clock.Settings);
        Assert.StartsWith("Nobody is signed in", (await gateway.RunAsync("sign-ins")).Stdout, StringComparison.Ordinal);
        var client = await gateway.SignInAsync("Claude\u001b[2J");
        clock.Advance(TimeSpan.FromHours(26));
        await client.Chat.StatusAsync();
        await gateway.Process.KillAsync();

        var listed = Assert.Single(JsonNode.Parse((await gateway.RunAsync("sign-ins", "--json")).Stdout).AsArray());
        var id = (string)listed["id"];
        Assert.Equal(
            $$"""{"id":"{{id}}","client":"Claude [2J","returnsTo":"claude.ai","url":"{{gateway.Url}}","createdAt":"2030-01-01T00:00:00Z","lastUsedAt":"2030-01-02T02:00:00Z"}""",
            listed.ToJsonString());
        Assert.EndsWith($"\n{id}  2030-01-01 00:00  2030-01-02 02:00  {gateway.Url}  claude.ai    Claude [2J", (await gateway.RunAsync("sign-ins")).Stdout, StringComparison.Ordinal);

        var mistyped = await gateway.RunAsync("revoke", id[..4]);
        Assert.Equal(1, mistyped.ExitCode);
        Assert.Contains("See opencode-relay-gateway sign-ins", mistyped.Stderr);
        Assert.Equal(0, (await gateway.RunAsync("revoke", id)).ExitCode);
        await gateway.RestartAsync();
        Assert.Equal(401, await client.Chat.StatusAsync());
    }

    [Fact]
    public async Task The_log_has_each_sign_in_send_and_revocation_and_no_secret_or_prompt()
    {
        using var gateway = await GatewayProcess.StartAsync(new() { ["LOG_LEVEL"] = "trace" });
        var (client, pairingCode) = (await OAuthClient.RegisterAsync(gateway, "Phone\nsigned in: nobody"), await gateway.PairAsync());
        var code = (await client.SubmitAsync(pairingCode)).Code;
        (await client.ExchangeAsync(code)).Keep(client);
        var who = $"{await IdOfAsync(gateway, "Phone signed in: nobody")} (Phone signed in: nobody)";

        await client.Chat.CallAsync("send", new { instance = "shop\n\"", message = "a private prompt", approve = "none", request = "" });
        await client.Chat.PostAsync("""{"jsonrpc":"2.0","id":1,"method":"odd\n2030-01-01T00:00:00Z revoked: nobody"}""");
        await client.Chat.CallAsync("read", new { instance = "shop" });
        await client.Chat.PostAsync("""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"send","arguments":{"instance":"shop","request":"per_1","approve":"always"}}}""");
        await gateway.RunAsync("revoke", "all");
        await gateway.Process.WaitForLineAsync($"revoked: {who}");

        Assert.Equal(
            [
                $"signed in: {who}, which returned to claude.ai",
                $"send by {who}: instance \"shop \\\"\"",
                $"send by {who}: instance \"shop\", request \"per_1\", approve \"always\"",
                $"revoked: {who}",
            ],
            Regex.Matches(gateway.Log, @"(?m)^[\d-]+T[\d:]+Z (?!listening)(.*)").Select(line => line.Groups[1].Value));
        Assert.All([pairingCode, code, client.AccessToken, client.RefreshToken, "private prompt"], secret => Assert.DoesNotContain(secret, gateway.Log + gateway.Process.Stdout));
    }

    /// <summary>Returns once the gateway has checked the token and asks for the body.</summary>
    private static async Task<RawConnection> BeginBodyAsync(GatewayProcess gateway, OAuthClient client, int length)
    {
        var headers = $"Authorization: Bearer {client.AccessToken}\r\nExpect: 100-continue\r\nConnection: close\r\n";
        var connection = await RawConnection.OpenAsync(gateway, RawConnection.Post("/mcp", length, headers: headers));
        Assert.Equal(100, await connection.StatusAsync());
        return connection;
    }

    private static async Task<string> IdOfAsync(GatewayProcess gateway, string name) =>
        (string)JsonNode.Parse((await gateway.RunAsync("sign-ins", "--json")).Stdout).AsArray().Single(signIn => (string)signIn["client"] == name)["id"];
}
