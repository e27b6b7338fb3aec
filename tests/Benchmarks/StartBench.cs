namespace Benchmarks;

internal static class StartBench
{
    public static async Task RunAsync(Contender[] contenders)
    {
        (await Sample.TakeAsync(30, () => Sample.TimeAsync(() => ChildProcess.RunAsync("node", ["-e", ""])))).Print("floor: node -e ''");
        using var sleeper = new FaultProxy(FreePort.Next());
        sleeper.GoSilent();
        foreach (var (contender, asleep) in contenders.SelectMany(contender => new[] { (contender, false), (contender, true) }))
        {
            using var registry = new RegistryFolder();
            var sample = await Sample.TakeAsync(contender.IsOurs ? 30 : 5, async () =>
            {
                if (asleep)
                    registry.Register("sleeper", sleeper.Port);
                McpServerProcess server = null;
                var time = await Sample.TimeAsync(async () => await (server = await contender.StartAsync(registry)).ListToolsAsync());
                server.Dispose();
                return time;
            });
            sample.Print($"{contender.Name}: spawn to tool list{(asleep ? ", a sleeping laptop registered" : "")}");
        }
    }
}
