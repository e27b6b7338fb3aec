using System.Diagnostics;

namespace Benchmarks;

/// <summary>A new process's first call, as a gateway that starts one for each call makes it.</summary>
internal static class ColdBench
{
    public static readonly string[] Projects = ["shop", "blog", "wiki"];

    private const int Runs = 9;
    private const int RoundTripMs = 200;

    public static async Task RunAsync(Contender[] contenders)
    {
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var relay = await Sshd.StartAsync();
            await OwnFolderAsync(version, relay, contenders);
            await ProjectAsync(version, relay);
        }
    }

    private static async Task OwnFolderAsync(string version, Sshd relay, Contender[] contenders)
    {
        using var registry = new RegistryFolder();
        using var laptop = await Laptop.StartAsync("laptop", version, relay, registry);
        var target = new Target(laptop.Name, registry, laptop.Link, laptop.Sandbox.Model);
        await WarmAsync(registry, target.Model, laptop.Name);
        laptop.Link.Delay = TimeSpan.FromMilliseconds(RoundTripMs / 2);
        var floor = await Sample.TakeAsync(Runs, () => Sample.TimeAsync(async () =>
        {
            using var fresh = laptop.ConnectThroughTunnel();
            await fresh.GetStringAsync(laptop.IsV2() ? "/api/info" : "/global/health");
        }));
        Print(floor, $"{version}: floor: one request on a new connection");
        foreach (var contender in contenders.Where(contender => contender.IsOurs || !laptop.IsV2()))
            await MeasureAsync(target, contender, $"{contender.Name}, {version}");
    }

    /// <summary>Two other projects are open, and were used later than the one that is called.</summary>
    private static async Task ProjectAsync(string version, Sshd relay)
    {
        using var registry = new RegistryFolder();
        using var machine = new Workstation(version, relay, registry);
        Array.ForEach(Projects, project => machine.AddRepository(project));
        await machine.LaunchAsync();
        var target = new Target(Projects[0], registry, machine.Link, machine.Sandbox.Model);
        await WarmAsync(registry, target.Model, Projects);
        await MeasureAsync(target, Contender.Ours, $"ours, {version}, a project");
    }

    /// <summary>OpenCode's first turns are slow, and a launcher publishes the latest session within 10 s.</summary>
    public static async Task WarmAsync(RegistryFolder registry, ScriptedModel model, params string[] instances)
    {
        using var server = await Contender.Ours.StartAsync(registry);
        foreach (var instance in instances)
            await Sample.TakeAsync(3, () => Contender.TimeAsync(server, "send", new { instance, message = model.Script("Relayed.") }, "Relayed."));
        await Task.Delay(TimeSpan.FromSeconds(11));
    }

    private static async Task MeasureAsync(Target target, Contender contender, string label)
    {
        target.Link.Delay = TimeSpan.FromMilliseconds(RoundTripMs / 2);
        var instance = target.Instance;
        await FirstCallsAsync("instances", server => Contender.TimeAsync(server, "instances", null, "idle"));
        await FirstCallsAsync("read", server => Contender.TimeAsync(server, "read", new { instance }, "Relayed."));
        await FirstCallsAsync("send until the model is asked", server => Contender.TimeUntilAskedAsync(server, instance, target.Model));

        // Whatever a server does before it answers the handshake is part of what the caller waits for.
        async Task FirstCallsAsync(string what, Func<McpServerProcess, Task<double>> call)
        {
            List<double> starts = [];
            var calls = await Sample.TakeAsync(Runs, async () =>
            {
                var spawned = Stopwatch.GetTimestamp();
                using var server = await contender.StartAsync(target.Registry);
                starts.Add(Sample.Between(spawned, Stopwatch.GetTimestamp()));
                return await call(server);
            }, warmUps: 0);
            Print(calls, $"{label}: {what}", $", after a start of {new Sample(starts).Median:0} ms");
        }
    }

    private static void Print(Sample sample, string label, string more = "") =>
        sample.Print(label, note: $"= {sample.Median / RoundTripMs:0.00} round trips{more}");

    private sealed record Target(string Instance, RegistryFolder Registry, FaultProxy Link, ScriptedModel Model);
}
