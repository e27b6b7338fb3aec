namespace Benchmarks;

/// <summary>Where a first listing's time goes, beyond the link: the same call with no delay, and who uses the processor.</summary>
internal static class ColdProfile
{
    private const int Runs = 20;

    public static async Task RunAsync()
    {
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var relay = await Sshd.StartAsync();
            using var registry = new RegistryFolder();
            using var machine = new Workstation(version, relay, registry);
            Array.ForEach(ColdBench.Projects, project => machine.AddRepository(project));
            await machine.LaunchAsync();
            await ProfileAsync(machine, registry, $"{version}, one folder:");
            await ColdBench.WarmAsync(registry, machine.Sandbox.Model, ColdBench.Projects);
            await ProfileAsync(machine, registry, $"{version}, three projects open:");
        }
    }

    private static async Task ProfileAsync(Workstation machine, RegistryFolder registry, string label)
    {
        await ColdBench.WarmAsync(registry, machine.Sandbox.Model, Workstation.Name);
        List<double> ours = [], theirs = [];
        var times = await Sample.TakeAsync(Runs, async () =>
        {
            using var server = await Contender.Ours.StartAsync(registry);
            var openCode = machine.OpenCodeProcess.Id;
            var before = (Ours: Usage.ProcessorMs(server.Process.Id), Theirs: Usage.ProcessorMs(openCode));
            var time = await Contender.TimeAsync(server, "instances", null, "idle");
            ours.Add(Usage.ProcessorMs(server.Process.Id) - before.Ours);
            theirs.Add(Usage.ProcessorMs(openCode) - before.Theirs);
            return time;
        });
        times.Print($"{label} a first listing with no delay", note: $"processor time: OpenCode {theirs.Average():0} ms, the server {ours.Average():0} ms");
    }
}
