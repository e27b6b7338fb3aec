using System.Text.Json.Nodes;

namespace OpenCodeRelayGateway.Tests;

public class StorageTests
{
    [Fact]
    public async Task Only_hashes_are_stored_and_only_the_owner_can_read_them()
    {
        using var gateway = new GatewayProcess();
        Command.Run("mkdir", "-m", "755", gateway.StateFolder);
        await gateway.RestartAsync();
        var client = await gateway.SignInAsync();
        var (unused, first) = (await gateway.PairAsync(), client.RefreshToken);
        var code = (await client.SubmitAsync(await gateway.PairAsync())).Code;
        (await client.RefreshAsync()).Keep(client);

        var stored = Command.Run("sh", "-c", "cat \"$0\"/*", gateway.StateFolder);
        Assert.All([unused, unused.Replace("-", ""), code, first, client.AccessToken, .. client.RefreshToken.Split('.')], secret => Assert.DoesNotContain(secret, stored));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute, File.GetUnixFileMode(gateway.StateFolder));
        Assert.All(Directory.GetFiles(gateway.StateFolder), file => Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(file)));
    }

    [Fact]
    public async Task Version_1_of_the_file_opens()
    {
        using var clock = new FrozenClock();
        using var gateway = new GatewayProcess(clock.Settings) { Url = "https://relay.example.com" };
        Directory.CreateDirectory(gateway.StateFolder);
        await File.WriteAllTextAsync(gateway.SignInsFile, $$"""
            {"version": 1, "pairings": [], "grants": [], "signIns": [{
              "id": "0badcafe", "createdAt": "2029-12-01T00:00:00Z", "lastUsedAt": "2029-12-31T00:00:00Z", "familyHash": "{{OAuthClient.ChallengeOf("family")}}",
              "holder": {"name": "Claude", "clientIdHash": "{{OAuthClient.ChallengeOf("client")}}", "redirectUri": "{{OAuthClient.Callback}}", "url": "{{gateway.Url}}"},
              "tokens": [{"access": "{{OAuthClient.ChallengeOf("access")}}", "refresh": "{{OAuthClient.ChallengeOf("family.refresh")}}", "issuedAt": "2029-12-01T00:00:00Z",
                          "replacedAt": null, "unusedFromRun": null}]
            }]}
            """);
        await gateway.RestartAsync();
        var client = new OAuthClient(gateway, "client", OAuthClient.Callback) { AccessToken = "access", RefreshToken = "family.refresh" };

        Assert.Equal((200, "200"), (await client.Chat.StatusAsync(), (await client.RefreshAsync()).Outcome));
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("""{"version": 1, "pairings": [], "gra""", "")]
    [InlineData("""{"version": 1}""", "")]
    [InlineData("""{"version": 1, "pairings": [], "grants": [], "signIns": [null]}""", "missing")]
    [InlineData("""{"version": 2, "signIns": {}}""", "needs a newer opencode-relay-gateway")]
    public async Task An_unreadable_file_lets_nobody_in_and_is_named_and_kept(string content, string reason)
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var (client, code) = (await gateway.SignInAsync(), await gateway.PairAsync());
        using var running = await client.Chat.HoldAsync("running");
        var whole = await File.ReadAllTextAsync(gateway.SignInsFile);

        await File.WriteAllTextAsync(gateway.SignInsFile, content);

        (await running.ResultAsync()).IsRefused("can no longer be checked");
        await gateway.Process.WaitForLineAsync($"Cannot read {gateway.SignInsFile}");
        var refresh = await client.RefreshAsync();
        Assert.Equal((503, 503, 503), (await client.Chat.StatusAsync(), refresh.Status, (await client.SubmitAsync(code)).Status));
        Assert.DoesNotContain(gateway.StateFolder, refresh.Body);
        await gateway.Process.KillAsync();
        foreach (var command in new[] { "pair", "sign-ins", "revoke all", $"--url {gateway.Url} --listen 127.0.0.1:{gateway.Port}" })
        {
            var ran = await gateway.RunAsync(command.Split(' '));
            Assert.Equal((1, ""), (ran.ExitCode, ran.Stdout));
            Assert.Matches($"Cannot read {gateway.SignInsFile}.*{reason}.*move it away", ran.Stderr);
        }

        Assert.Equal(content, await File.ReadAllTextAsync(gateway.SignInsFile));
        await File.WriteAllTextAsync(gateway.SignInsFile, whole);
        await gateway.RestartAsync();
        Assert.Equal(200, await client.Chat.StatusAsync());
    }

    [Fact]
    public async Task A_crash_in_the_middle_of_writes_signs_nobody_out()
    {
        using var gateway = await GatewayProcess.StartAsync();
        var (busy, idle) = (await gateway.SignInAsync(), await gateway.SignInAsync());
        for (var crash = 0; crash < 10; crash++)
        {
            var refreshed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            var refreshing = Task.Run(async () =>
            {
                while (true)
                {
                    (await busy.RefreshAsync()).Keep(busy);
                    refreshed.TrySetResult();
                }
            });
            await Wait.For(Task.WhenAny(refreshed.Task, refreshing), "a refresh");
            await gateway.Process.KillAsync();
            await Assert.ThrowsAsync<HttpRequestException>(() => refreshing);
            await File.AppendAllTextAsync(gateway.SignInsFile + ".draft", """{"version": 1, "pai""");

            await gateway.RestartAsync();
            Assert.Equal((200, 200), (await busy.Chat.StatusAsync(), await idle.Chat.StatusAsync()));
        }
    }

    [Fact]
    public async Task Commands_and_the_gateway_that_write_at_once_lose_nothing()
    {
        using var gateway = await GatewayProcess.StartAsync();

        await Task.WhenAll(Enumerable.Range(0, 6).Select(number => gateway.SignInAsync($"{number}")));

        var listed = JsonNode.Parse((await gateway.RunAsync("sign-ins", "--json")).Stdout).AsArray();
        Assert.Equal(["0", "1", "2", "3", "4", "5"], listed.Select(signIn => (string)signIn["client"]).Order());
    }

    [Fact]
    public async Task A_disk_that_takes_no_write_shuts_nobody_out_and_spends_nothing()
    {
        using var clock = new FrozenClock();
        using var gateway = await GatewayProcess.StartAsync(clock.Settings);
        var client = await gateway.SignInAsync();
        var obstacle = Directory.CreateDirectory(gateway.SignInsFile + ".draft");
        clock.Advance(TimeSpan.FromHours(1));

        Assert.Equal((200, "503 temporarily_unavailable"), (await client.Chat.StatusAsync(), (await client.RefreshAsync()).Outcome));
        await gateway.Process.WaitForLineAsync($"Cannot write {gateway.SignInsFile}");
        Assert.Contains("Nothing was revoked", (await gateway.RunAsync("revoke", "all")).Stderr);

        obstacle.Delete();
        clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal("200", (await client.RefreshAsync()).Outcome);
    }

    [Fact]
    public async Task A_log_that_takes_no_write_stops_neither_a_call_nor_a_revocation()
    {
        using var gateway = new GatewayProcess();
        string[] arguments = ["-c", "exec \"$@\" 2</dev/null", "sh", Programs.Gateway, "--url", gateway.Url, "--listen", $"127.0.0.1:{gateway.Port}"];
        using var unlogged = ChildProcess.Start("sh", arguments, gateway.Environment);
        await unlogged.WaitUntilAsync(async () => (await gateway.RunAsync("pair")).Stderr.Contains("leads to this gateway", StringComparison.Ordinal), "it to listen");
        var chat = (await gateway.SignInAsync()).Chat;

        (await chat.CallAsync("send", new { instance = "shop", message = "Hello" })).IsRefused("No instance matches");
        await gateway.RunAsync("revoke", "all");

        Assert.Equal(401, await chat.StatusAsync());
    }

    [Fact]
    public async Task The_folder_is_under_XDG_STATE_HOME_or_HOME_and_never_one_that_others_can_write_to()
    {
        using var home = new TempFolder();
        using var gateway = new GatewayProcess(new() { ["RELAY_STATE_DIR"] = null, ["HOME"] = home.Path });
        Assert.Contains(home.PathOf(".local/state/opencode-relay"), (await gateway.RunAsync("revoke", "all")).Stdout);
        gateway.Environment["XDG_STATE_HOME"] = home.PathOf("xdg");
        Assert.Contains(home.PathOf("xdg/opencode-relay"), (await gateway.RunAsync("revoke", "all")).Stdout);

        Command.Run("chmod", "777", home.PathOf("xdg/opencode-relay"));
        var refused = await gateway.RunAsync("sign-ins");

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("Other users can write to", refused.Stderr);
    }

    /// <summary>Under sudo, a command would leave a file that the gateway cannot read.</summary>
    [Fact]
    public async Task Another_user_s_folder_is_refused()
    {
        using var folder = new TempFolder();
        if (Environment.IsPrivilegedProcess)
            Command.Run("chown", "65534", folder.Path);
        using var gateway = new GatewayProcess(new() { ["RELAY_STATE_DIR"] = Environment.IsPrivilegedProcess ? folder.Path : "/usr" });

        var refused = await gateway.RunAsync("revoke", "all");

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("belongs to another user", refused.Stderr);
    }
}
