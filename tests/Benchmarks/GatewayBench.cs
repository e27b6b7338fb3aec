using System.Diagnostics;

namespace Benchmarks;

/// <summary>What the gateway adds to a call and what it holds, beside mcp-proxy. The call is <c>instances</c> with none connected, the cheapest there is.</summary>
internal static class GatewayBench
{
    private const int CallsInARow = 10_000;
    private const int Waiting = 200;
    private const int BadRequestsPerSecond = 500;

    public static async Task RunAsync()
    {
        using var registry = new RegistryFolder();
        var settings = Patience.ForSigns.With(new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path });
        using var direct = await McpServerProcess.StartAsync(settings);
        using var gateway = await GatewayProcess.StartAsync(settings);
        var proxyPort = FreePort.Next();
        using var proxy = await McpProxy.StartAsync(proxyPort, settings);
        using var toProxy = new HttpClient { BaseAddress = new($"http://127.0.0.1:{proxyPort}") };
        var (ours, theirs) = ((await gateway.SignInAsync()).Chat, await OpenSessionAsync(new(toProxy, null)));
        PrintMemory("after a sign-in", gateway.Process, proxy);

        await CompareAsync(direct, ours, theirs);
        List<double> resident = [];
        for (var call = 1; call <= CallsInARow; call++)
        {
            await TimeAsync(ours);
            if (call % (CallsInARow / 10) == 0)
                resident.Add(Usage.ResidentMebibytes(gateway.Process.Id));
        }

        Console.WriteLine($"gateway, MiB after each tenth of {CallsInARow} calls: {string.Join(' ', resident.Select(size => $"{size:0.0}"))}");
        await UnderFloodAsync(gateway, ours);
        PrintMemory("after all that", gateway.Process, proxy);
        await ManyWaitingAsync(registry, gateway, ours);
    }

    private static async Task<HttpChat> OpenSessionAsync(HttpChat chat)
    {
        var opened = await chat.PostAsync(
            """{"jsonrpc":"2.0","id":0,"method":"initialize","params":{"protocolVersion":"2025-11-25","capabilities":{},"clientInfo":{"name":"bench","version":"1"}}}""");
        return chat with { Headers = new() { ["Mcp-Session-Id"] = opened.Headers["Mcp-Session-Id"] } };
    }

    private static void PrintMemory(string when, ChildProcess gateway, ChildProcess proxy) =>
        Console.WriteLine($"resident {when}, without the server: gateway {Usage.ResidentMebibytes(gateway.Id):0.0} MiB, mcp-proxy {Usage.ResidentMebibytes(proxy.Id):0.0} MiB");

    private static Task<double> TimeAsync(HttpChat chat) => TimeAsync(() => chat.CallAsync("instances", progress: false));

    private static async Task<double> TimeAsync(Func<Task<ToolResult>> call)
    {
        ToolResult result = null;
        var time = await Sample.TimeAsync(async () => result = await call());
        return result.Text.Contains("No instances", StringComparison.Ordinal) ? time : throw new InvalidOperationException($"Expected an empty listing, got: {result}");
    }

    /// <summary>By turns, so that all three meet the same machine.</summary>
    private static async Task CompareAsync(McpServerProcess direct, HttpChat ours, HttpChat theirs)
    {
        const int WarmUps = 1_000;
        List<(double Floor, double Ours, double Theirs)> times = [];
        for (var round = 0; round < WarmUps + 1_000; round++)
            times.Add((await TimeAsync(() => direct.CallAsync("instances", progress: false)), await TimeAsync(ours), await TimeAsync(theirs)));
        times = times[WarmUps..];
        new Sample([.. times.Select(time => time.Floor)]).Print("a call on stdio");
        new Sample([.. times.Select(time => time.Ours - time.Floor)]).Print("the gateway adds");
        new Sample([.. times.Select(time => time.Theirs - time.Floor)]).Print("mcp-proxy adds");
    }

    private static async Task UnderFloodAsync(GatewayProcess gateway, HttpChat chat)
    {
        var stranger = await OAuthClient.RegisterAsync(gateway);
        stranger.RefreshToken = "wrong";
        Func<Task<Answer>>[] badRequests =
        [
            () => (chat with { Token = "wrong" }).PostAsync("{}"),
            () => stranger.SubmitAsync("AAAAA-AAAAA-AAAAA"),
            () => stranger.RefreshAsync(),
            () => Answer.OfAsync(gateway.Http.PostAsync("/register", new StringContent(new string('[', 60_000)))),
        ];
        var (began, sent, times) = (Stopwatch.GetTimestamp(), new List<Task<Answer>>(), new List<double>());
        var flood = Task.Run(async () =>
        {
            while (Stopwatch.GetElapsedTime(began).TotalSeconds is var seconds and < 10)
            {
                while (sent.Count < seconds * BadRequestsPerSecond)
                    sent.Add(badRequests[sent.Count % badRequests.Length]());
                await Task.Delay(1);
            }
        });
        while (!flood.IsCompleted)
        {
            times.Add(await TimeAsync(chat));
            await Task.Delay(10);
        }

        var refused = (await Task.WhenAll(sent)).Count(answer => answer.Status is 400 or 401 or 403);
        new Sample(times).Print($"a whole call, beside {BadRequestsPerSecond} bad requests a second", note: $"{refused} of {sent.Count} refused; slowest call {times.Max():0} ms");
    }

    private static async Task ManyWaitingAsync(RegistryFolder registry, GatewayProcess gateway, HttpChat chat)
    {
        using var openCode = await OpenCodeServer.StartAsync(OpenCodeBinaries.V2);
        registry.Register("laptop", openCode);
        var gate = new Gate();
        await chat.CallAsync("send", new { instance = "laptop", message = openCode.Model.Script(new Step().WaitAt(gate).Say("At last.")), wait_seconds = 0 });
        await gate.ReachedAsync();
        var calls = Enumerable.Range(0, Waiting).Select(_ => chat.Begin("read", new { instance = "laptop", wait_seconds = 120 })).ToList();
        await Task.WhenAll(calls.Select(call => call.WaitForProgressAsync("")));

        var (resident, processor) = (Usage.ResidentMebibytes(gateway.Process.Id), await Usage.PercentOfCoreAsync(gateway.Process.Id, TimeSpan.FromSeconds(10)));
        var stillWaiting = calls.Count(call => !call.IsCompleted);
        gate.Open();
        var answered = (await Task.WhenAll(calls.Select(call => call.ResultAsync()))).Count(result => result.Text.StartsWith("At last.", StringComparison.Ordinal));
        Console.WriteLine($"{stillWaiting} calls waiting on one real turn: gateway {resident:0.0} MiB and {processor:0.0}% of a core; {answered} got the reply");
    }
}
