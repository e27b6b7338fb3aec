namespace Benchmarks;

/// <summary>Whether a launcher grows: ten minutes with 50 and with 500 projects, side by side, in which a turn runs each minute.</summary>
internal static class MemoryBench
{
    private const int Minutes = 10;
    private const int ProjectsUsed = 3;

    public static async Task RunAsync()
    {
        using var relay = await Sshd.StartAsync();
        await Task.WhenAll(MeasureAsync(relay, projects: 50), MeasureAsync(relay, projects: 500));
    }

    private static async Task MeasureAsync(Sshd relay, int projects)
    {
        using var registry = new RegistryFolder();
        using var machine = new Workstation(OpenCodeBinaries.V1, relay, registry);
        for (var number = 0; number < projects; number++)
            machine.AddRepository($"storefront-{number:000}");
        var launcher = (await machine.LaunchAsync()).Process.Id;
        using var server = await Contender.Ours.StartAsync(registry, Patience.ForSigns);
        List<double> resident = [];
        for (var minute = 0; minute < Minutes; minute++)
        {
            var passed = Task.Delay(TimeSpan.FromMinutes(1));
            await Contender.TimeAsync(server, "send", new { instance = $"storefront-{minute % ProjectsUsed:000}", message = "Hello" }, "echo: Hello");
            await passed;
            resident.Add(Usage.ResidentMebibytes(launcher));
        }

        Console.WriteLine($"launcher with {projects} projects, MiB after each minute: {string.Join(' ', resident.Select(size => $"{size:0.0}"))}");
    }
}
