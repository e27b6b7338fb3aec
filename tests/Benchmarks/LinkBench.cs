namespace Benchmarks;

/// <summary>What each call costs on a laptop's uplink.</summary>
internal static class LinkBench
{
    private const string LaptopName = "laptop";
    private const int Runs = 15;
    private const int SessionsStored = 100;

    /// <summary>Longer than OpenCode keeps an idle connection open.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(7);

    public static async Task RunAsync(Contender[] contenders)
    {
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var relay = await Sshd.StartAsync();
            using var registry = new RegistryFolder();
            using var laptop = await Laptop.StartAsync(LaptopName, version, relay, registry);
            var session = "";
            for (var stored = 0; stored < SessionsStored; stored++)
                session = await laptop.CreateSessionAsync();
            await Sample.TakeAsync(10, () => laptop.PromptLocallyAsync(session, laptop.Sandbox.Model.Script("Warm.")));

            // A peer is assumed to know only the older dialect and the local registry.
            var entrants = contenders.Where(contender => contender.IsOurs || !laptop.IsV2()).Select(contender => (contender, contender.Name, (Variables)null))
                .Append((Contender.Ours, "ours over ssh-relay", relay.ServerSettings));
            foreach (var (contender, name, environment) in entrants)
            {
                using var server = await contender.StartAsync(registry, environment);
                await RoundTripsAsync(laptop, server, $"{name}, {version}:");
                await TokenBench.RunAsync(laptop, server, $"{name}, {version}:", contender.IsOurs);
                if (contender.IsOurs && environment is null)
                    await AfterPauseAsync(laptop, server, $"{name}, {version}:");
            }
        }
    }

    private static async Task RoundTripsAsync(Laptop laptop, McpServerProcess server, string label)
    {
        laptop.Link.Delay = TimeSpan.FromMilliseconds(50);
        using var tunnelled = laptop.ConnectThroughTunnel();
        var floor = await Sample.TakeAsync(Runs, () => Sample.TimeAsync(() => tunnelled.GetStringAsync(laptop.IsV2() ? "/api/info" : "/global/health")));
        floor.Print($"{label} floor: one request over the 100 ms link");
        var session = await laptop.CreateSessionAsync();
        var own = await Sample.TakeAsync(Runs, () => laptop.PromptLocallyAsync(session, laptop.Sandbox.Model.Script("Direct.")));
        own.Print($"{label} floor: OpenCode's own time until the model is asked");
        void Print(Sample sample, string what, double less = 0) => sample.Print($"{label} {what}", note: $"= {(sample.Median - less) / floor.Median:0.00} round trips{(less > 0 ? " over OpenCode's own time" : "")}");

        await laptop.CreateSessionAsync();
        Print(await Sample.TakeAsync(Runs, () => SendAsync(laptop, server)), "send until the model is asked", own.Median);
        Print(await Sample.TakeAsync(Runs, () => ListAsync(server)), "instances");
        Print(await Sample.TakeAsync(Runs, () => ReadAsync(server)), "read");
        var bytes = await Sample.TakeAsync(Runs, async () =>
        {
            var before = laptop.Link.BytesToClient + laptop.Link.BytesToServer;
            await ListAsync(server);
            return (laptop.Link.BytesToClient + laptop.Link.BytesToServer - before) / 1000.0;
        });
        bytes.Print($"{label} bytes per instances, both ways, SSH framing included", "KB");
        laptop.Link.Delay = TimeSpan.Zero;
    }

    private static async Task AfterPauseAsync(Laptop laptop, McpServerProcess server, string label)
    {
        laptop.Link.Delay = TimeSpan.FromMilliseconds(50);
        foreach (var (what, call) in new (string, Func<Task<double>>)[] { ("instances", () => ListAsync(server)), ("send until the model is asked", () => SendAsync(laptop, server)) })
        {
            var sample = await Sample.TakeAsync(3, async () =>
            {
                await Task.Delay(Pause);
                return await call();
            }, warmUps: 0);
            sample.Print($"{label} {what}, after a pause of {Pause.TotalSeconds} s");
        }

        laptop.Link.Delay = TimeSpan.Zero;
    }

    private static Task<double> ListAsync(McpServerProcess server) => Contender.TimeAsync(server, "instances", null, "idle");

    private static Task<double> ReadAsync(McpServerProcess server) => Contender.TimeAsync(server, "read", new { instance = LaptopName }, "Relayed.");

    private static Task<double> SendAsync(Laptop laptop, McpServerProcess server) => Contender.TimeUntilAskedAsync(server, LaptopName, laptop.Sandbox.Model);
}
