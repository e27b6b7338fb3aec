namespace Benchmarks;

/// <summary>Many instances. They are stand-ins that replay one real OpenCode's replies.</summary>
internal static class FleetBench
{
    // Each pass opens its own connections, as a server under a descriptor limit must.
    private const string NodeHealthPasses = """
        const [route, ...ports] = process.argv.slice(1);
        (async () => { for (let pass = 0; pass < 12; pass++) {
          const start = performance.now();
          await Promise.all(ports.map(port => fetch(`http://127.0.0.1:${port}${route}`, { headers: { connection: "close" } }).then(reply => reply.json())));
          if (pass >= 2) console.log(performance.now() - start);
        } })()
        """;

    public static async Task RunAsync(Contender[] contenders)
    {
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var real = await StartRealAsync(version);
            var entrants = contenders.Where(contender => contender.IsOurs || !OpenCodeBinaries.IsV2(version)).ToList();
            foreach (var contender in entrants)
                await TenAsync(real, contender);
            foreach (var size in new[] { 100, 1_000 })
            {
                using var fleet = new StandInFleet(real, size);
                var passes = await ChildProcess.RunAsync("node", ["-e", NodeHealthPasses, OpenCodeBinaries.IsV2(version) ? "/api/info" : "/global/health", .. fleet.Ports.Select(port => $"{port}")]);
                new Sample([.. passes.Stdout.Split('\n').Select(line => double.Parse(line, null))]).Print($"{version}: floor: {size} health requests at once from Node");
                foreach (var contender in entrants)
                    await ListAsync(fleet, contender, $"{contender.Name}, {version}");
                using var sshd = await Sshd.StartAsync();
                await ListAsync(fleet, Contender.Ours, $"ours over ssh-relay, {version}", sshd.ServerSettings);
            }
        }
    }

    public static async Task RunHugeAsync()
    {
        using var real = await StartRealAsync(OpenCodeBinaries.V1);
        foreach (var size in new[] { 1_000, 10_000 })
        {
            using var fleet = new StandInFleet(real, size);
            await ListAsync(fleet, Contender.Ours, $"ours, {real.Version}", runs: 3);
        }
    }

    public static async Task<OpenCodeServer> StartRealAsync(string version)
    {
        var real = await OpenCodeServer.StartAsync(version);
        await Sessions.CreateAsync(real.Http, version);
        return real;
    }

    private static async Task ListAsync(StandInFleet fleet, Contender contender, string label, Variables environment = null, int runs = 10)
    {
        using var server = await (contender.IsOurs ? contender.WithDescriptorLimit(1_024) : contender).StartAsync(fleet.Registry, environment);
        var size = fleet.Ports.Count;
        var first = await Sample.TimeAsync(() => server.CallAsync("instances"));
        var sample = await Sample.TakeAsync(runs, () => Contender.TimeAsync(server, "instances", null, contender.IsOurs ? $"{size} instances: {size} idle\n" : "idle"), warmUps: 1);
        sample.Print($"{label}: instances, fleet of {size}", note: $"first {first:0} ms, {Sample.Mebibytes(server.Process.ResidentBytes):0} MiB, {(await server.CallAsync("instances")).Text.Length} characters");
    }

    private static async Task TenAsync(OpenCodeServer real, Contender contender)
    {
        var label = $"{contender.Name}, {real.Version}:";
        List<double> memory = [], justAsleep = [], knownAsleep = [];
        for (var run = 0; run < 5; run++)
        {
            using var fleet = new StandInFleet(real, 9);
            using var link = new FaultProxy(real.Port);
            fleet.Registry.Register("sleeper", real, link.Port);
            using var server = await contender.StartAsync(fleet.Registry);
            await Sample.TakeAsync(20, () => Contender.TimeAsync(server, "instances", null, "idle"), warmUps: 0);
            memory.Add(Sample.Mebibytes(server.Process.ResidentBytes));
            link.GoSilent();
            justAsleep.Add(await Contender.TimeAsync(server, "instances", null, contender.IsOurs ? "sleeper: not answering yet" : "idle"));
            knownAsleep.Add(await Contender.TimeAsync(server, "instances", null, "idle"));
        }

        new Sample(memory).Print($"{label} resident memory, 10 instances, after 20 listings", "MiB");
        new Sample(justAsleep).Print($"{label} instances just after one of them fell asleep");
        new Sample(knownAsleep).Print($"{label} instances once that is known");
    }
}
