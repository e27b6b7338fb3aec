namespace OpenCodeRelayGateway.Tests;

public class StrangerTests
{
    private const string Form = "application/x-www-form-urlencoded";

    [Fact]
    public async Task They_store_nothing_log_nothing_and_make_it_fetch_nothing()
    {
        using var gateway = await GatewayProcess.StartAsync();
        await gateway.SignInAsync();
        await gateway.PairAsync();
        await gateway.Process.WaitForLineAsync("signed in");
        using var bait = new FaultProxy(FreePort.Next());
        var url = $"http://127.0.0.1:{bait.Port}/client.json";
        string Stored() => Command.Run("sh", "-c", "cd \"$0\" && ls -li && cat *", gateway.StateFolder);
        var (stored, log) = (Stored(), gateway.Log);

        var client = await OAuthClient.RegisterAsync(gateway, redirect: url);
        await gateway.Http.PostAsync("/register", new StringContent($$"""{"redirect_uris":["{{url}}"],"logo_uri":"{{url}}","jwks_uri":"{{url}}","sector_identifier_uri":"{{url}}"}"""));
        await client.OpenPageAsync(new() { ["request_uri"] = url });
        await client.OpenPageAsync(new() { ["client_id"] = url });
        await client.SubmitAsync("AAAAA-AAAAA-AAAAA");
        await client.ExchangeAsync("wrong");
        await client.RefreshAsync(new() { ["refresh_token"] = "wrong" });
        await new HttpChat(gateway.Http, "wrong").StatusAsync();

        gateway.Process.Send(Signal.Terminate);
        await gateway.Process.WaitForExitAsync();
        Assert.Equal((stored, log, 0), (Stored(), gateway.Log, bait.AcceptedConnections));
    }

    [Fact]
    public async Task Too_much_is_refused_before_it_is_sent()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var client = await gateway.SignInAsync();
        (string Request, int Status)[] cases =
        [
            (RawConnection.Post("/mcp", 10), 401),
            (RawConnection.Post("/mcp", 1_000_000_000, headers: "Authorization: Bearer wrong\r\n"), 401),
            (RawConnection.Post("/mcp", 24000001, headers: $"Authorization: Bearer {client.AccessToken}\r\n"), 413),
            (RawConnection.Post("/register", 64_001), 413),
            (RawConnection.Post("/token", 64_001, Form, $"Authorization: Bearer {client.AccessToken}\r\n"), 413),
            (RawConnection.Post(client.PagePath(), 64_001, Form), 413),
            ($"POST /register HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nfffff\r\n{new string('a', 64_001)}", 413),
            ("POST /register HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n80000000\r\n", 400),
            ($"GET / HTTP/1.1\r\nHost: a\r\nLong: {new string('a', 17_000)}", 431),
        ];
        foreach (var (request, status) in cases)
        {
            using var connection = await RawConnection.OpenAsync(gateway, request);
            Assert.Equal(status, await connection.StatusAsync());
        }

        Assert.Equal("15000000", (await client.Chat.CallAsync("size", new { text = new string('a', 15_000_000) })).Text);
    }

    [Fact]
    public async Task Slow_senders_push_each_other_out_and_are_cut_off_while_the_owner_signs_in_and_calls()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var client = await gateway.SignInAsync();
        using var running = await client.Chat.HoldAsync("running");
        List<RawConnection> slow = [];
        for (var count = 0; count < 600; count++)
        {
            // Enough of a body that Kestrel's own lowest rate would let it go on for minutes.
            var start = count % 2 == 0 ? "GET / HTTP/1.1\r\n" : RawConnection.Post("/register", 64_000) + new string(' ', 30_000);
            slow.Add(await RawConnection.OpenAsync(gateway, start));
        }

        Assert.Null(await slow[0].StatusAsync());
        Assert.Null(await slow[1].StatusAsync());
        Assert.Equal(200, await (await gateway.SignInAsync()).Chat.StatusAsync());
        Assert.Equal("200", (await client.RefreshAsync()).Outcome);

        Assert.Equal(408, await slow[^1].StatusAsync());
        Assert.Equal(408, await slow[^2].StatusAsync());
        await client.Chat.CallAsync("release");
        Assert.Equal("released running", (await running.ResultAsync()).Text);
        Assert.DoesNotContain("failed inside", gateway.Log);
        slow.ForEach(connection => connection.Dispose());
    }
}
