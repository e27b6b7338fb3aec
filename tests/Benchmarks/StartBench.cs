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

        using var openCode = await OpenCodeServer.StartAsync(OpenCodeBinaries.V1);
        (await Sample.TakeAsync(10, () => ExitAsync(openCode, server => server.CloseStdin()))).Print("ours: exit in mid-send, when stdin closes");
        (await Sample.TakeAsync(10, () => ExitAsync(openCode, server => server.Process.Send(Signal.Terminate)))).Print("ours: exit in mid-send, on SIGTERM");
    }

    private static async Task<double> ExitAsync(OpenCodeServer openCode, Action<McpServerProcess> end)
    {
        using var registry = new RegistryFolder();
        registry.Register("shop", openCode);
        using var server = await Contender.Ours.StartAsync(registry);
        var message = openCode.Model.Script(new Step().Say("Working").WaitAt(new Gate()));
        await server.Begin("send", new { instance = "shop", session = "new", message }).WaitForProgressAsync("Working");
        return await Sample.TimeAsync(() =>
        {
            end(server);
            return server.Process.WaitForExitAsync();
        });
    }
}
