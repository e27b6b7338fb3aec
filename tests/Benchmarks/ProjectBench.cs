namespace Benchmarks;

/// <summary>A machine with 500 projects, of which three have been used.</summary>
internal static class ProjectBench
{
    private const int Projects = 500;
    private const int Used = 3;
    private const int OpenedForMemory = 10;

    public static async Task RunAsync()
    {
        foreach (var version in OpenCodeBinaries.All)
        {
            using var relay = await Sshd.StartAsync();
            using var registry = new RegistryFolder();
            using var machine = new Workstation(version, relay, registry);
            var names = Enumerable.Range(0, Projects).Select(number => $"storefront-{number:000}-{number * 2654435761L % 0xFFFFFF:x6}").ToList();
            foreach (var name in names)
                machine.AddRepository(name);
            await machine.LaunchAsync();
            using var server = await Contender.Ours.StartAsync(registry, new() { ["HEALTH_CHECK_TIMEOUT_MS"] = "20000" });
            await UseAsync(server, names.Take(Used));
            await ListAsync(machine, server, $"{version}:");

            var openCode = machine.OpenCodeProcess;
            var before = Usage.ResidentMebibytes(openCode.Id);
            await UseAsync(server, names.Skip(Used).Take(OpenedForMemory));
            new Sample([(Usage.ResidentMebibytes(openCode.Id) - before) / OpenedForMemory]).Print($"{version}: OpenCode's memory for each project that has run a turn", "MiB");
            await ListAsync(machine, server, $"{version}, with {Used + OpenedForMemory} open:");
            if (version != OpenCodeBinaries.V1)
                continue;
            var launcher = machine.Launcher.Process.Id;
            new Sample([await Usage.PercentOfCoreAsync(launcher, TimeSpan.FromSeconds(30))]).Print(
                $"{version}: the launcher's CPU while idle", "%", $"{Usage.ResidentMebibytes(launcher):0} MiB, registration {new FileInfo(registry.RegistrationPath(Workstation.Name)).Length} bytes");
        }
    }

    private static async Task UseAsync(McpServerProcess server, IEnumerable<string> projects)
    {
        foreach (var instance in projects)
            await Contender.TimeAsync(server, "send", new { instance, message = "Hello" }, "echo: Hello");
    }

    private static async Task ListAsync(Workstation machine, McpServerProcess server, string label)
    {
        machine.Link.Delay = TimeSpan.FromMilliseconds(50);
        using var tunnelled = OpenCodeServer.ClientFor(machine.Launcher.Port, machine.Launcher.Password);
        var route = OpenCodeBinaries.IsV2(machine.Sandbox.Version) ? "/api/info" : "/global/health";
        var floor = await Sample.TakeAsync(15, () => Sample.TimeAsync(() => tunnelled.GetStringAsync(route)));
        var listings = await Sample.TakeAsync(15, () => Contender.TimeAsync(server, "instances", null, "other projects"), warmUps: 5);
        var length = (await server.CallAsync("instances")).Text.Length;
        listings.Print($"{label} instances, {Projects} projects", note: $"= {listings.Median / floor.Median:0.00} round trips, {length} characters");
        machine.Link.Delay = TimeSpan.Zero;
    }
}
