namespace Benchmarks;

/// <summary>How soon the card and the page show things in Chromium, and how soon a tap arrives, with a laptop on the 100 ms link.</summary>
internal static class CardBench
{
    private const string Name = "laptop";
    private const int Runs = 9;

    public static async Task RunAsync()
    {
        using var browser = new Chromium();
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var relay = await Sshd.StartAsync();
            using var registry = new RegistryFolder();
            using var requests = new FaultProxy(0);
            using var laptop = await Laptop.StartAsync(Name, version, relay, registry, requests);
            laptop.Link.Delay = TimeSpan.FromMilliseconds(50);
            using var server = await McpServerProcess.StartAsync(registry, new() { ["CARDS"] = "true" });

            List<Dictionary<string, double>> runs = [];
            for (var run = 0; run <= Runs; run++)
            {
                await using var chat = await CardHost.OpenAsync(browser, CardHost.Through(server));
                runs.Add(await TimeTurnAsync(chat, laptop.Sandbox, requests, run));
            }

            foreach (var what in runs[0].Keys)
                new Sample([.. runs.Skip(1).Select(run => run[what])]).Print($"{version}: card: {what}");
            await TimePageAsync(browser, registry, server, laptop.Sandbox);
        }
    }

    private static async Task TimePageAsync(Chromium browser, RegistryFolder registry, McpServerProcess server, Sandbox sandbox)
    {
        using var gateway = new GatewayProcess(new() { ["RELAY_REGISTRY_DIR"] = registry.Path });
        using var caddy = await Caddy.StartAsync(gateway.Port);
        gateway.Url = caddy.Url;
        await gateway.RestartAsync();
        await using var phone = await Phone.StartAsync(browser);
        await phone.OpenAsync(caddy.Url);
        await phone.SignInAsync(await gateway.PairAsync());
        await phone.OffersAsync("Sign out");
        var asked = await server.CallAsync("send", new { instance = Name, session = "new", message = sandbox.Model.Script(sandbox.Tools.Shell("touch README.md")) });

        // A push comes when nothing has happened for a while, so each run meets a server with no connection to the laptop.
        var opening = await Sample.TakeAsync(Runs, async () =>
        {
            await phone.OpenAsync("about:blank");
            await gateway.RestartAsync();
            var began = DateTimeOffset.UtcNow;
            await phone.OpenAsync($"{caddy.Url}/#instance={Name}&session={asked.ForCard!["session"]}");
            return (await phone.WhenShownAsync("Allow once") - began).TotalMilliseconds;
        });
        opening.Print($"{sandbox.Version}: page: from a push's link to the request on screen");
    }

    private static async Task<Dictionary<string, double>> TimeTurnAsync(CardHost chat, Sandbox sandbox, FaultProxy requests, int run)
    {
        var (step, ask, tools, file) = (new Gate(), new Gate(), sandbox.Tools, $"long{run}.txt");
        var message = sandbox.Model.Script(
            new Step().WaitAt(step).Call(tools.Shell($"seq -f 'line %g of a long file' 5000 | tee {file} | wc -l")),
            new Step().WaitAt(ask).Call(tools.Shell("touch README.md")),
            "Done.");
        var card = await chat.ModelCallsAsync("send", new { instance = Name, session = "new", message, wait_seconds = 0 });
        await card.OffersAsync("Stop");
        Dictionary<string, double> times = new()
        {
            ["from the model's call of a tool to the finished step on screen"] = await TimeAsync(@"(bash|shell) seq", () => OpenAsync(step)),
            ["from the model's call of a tool to its request on screen"] = await TimeAsync("Allow once", () => OpenAsync(ask)),
        };

        var arriving = ArrivalAsync(requests.SeeRequest("POST .*/permission/"));
        var tapped = await card.TapAsync("Allow once");
        times["from a tap on Allow once to OpenCode"] = (await arriving - tapped).TotalMilliseconds;
        requests.ClearHooks();

        await card.OffersAsync("Refresh");
        times["the first page of a turn's 5,000-line diff"] = await TimeAsync(@"\+line 1 of", () => card.TapAsync(file, role: "link"));
        await card.TapAsync("Back");
        times["the same among the uncommitted changes"] = await TimeAsync(@"\+line 1 of", () => card.TapAsync("All uncommitted", role: "link"));
        File.Delete(sandbox.PathOf(file));
        return times;

        async Task<double> TimeAsync(string pattern, Func<Task<DateTimeOffset>> cause)
        {
            var showing = card.WhenShownAsync(pattern);
            var began = await cause();
            return (await showing - began).TotalMilliseconds;
        }

        // The pause lets each run meet the card at another point of its wait.
        async Task<DateTimeOffset> OpenAsync(Gate gate)
        {
            await gate.ReachedAsync();
            await Task.Delay(500 + (run * 170));
            var opened = DateTimeOffset.UtcNow;
            gate.Open();
            return opened;
        }
    }

    private static async Task<DateTimeOffset> ArrivalAsync(Task request)
    {
        await request;
        return DateTimeOffset.UtcNow;
    }
}
