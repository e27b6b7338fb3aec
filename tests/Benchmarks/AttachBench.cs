namespace Benchmarks;

/// <summary>What a picture of 3 MB costs on a laptop's link, and what the largest attachment costs in memory.</summary>
internal static class AttachBench
{
    private const string Name = "laptop";

    public static async Task RunAsync()
    {
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var relay = await Sshd.StartAsync();
            using var registry = new RegistryFolder();
            using var laptop = await Laptop.StartAsync(Name, version, relay, registry);
            laptop.Link.Delay = TimeSpan.FromMilliseconds(50);
            await MeasureBytesAsync(laptop, registry);
            await MeasureTimeAndMemoryAsync(laptop, registry);
        }
    }

    private static Task<McpServerProcess> StartServerAsync(RegistryFolder registry) => McpServerProcess.StartAsync(registry, new() { ["CARDS"] = "true" });

    private static object Sending(string message, byte[][] files, int? wait = null) => new
    {
        instance = Name,
        session = "new",
        model = SampleFiles.SeeingModel,
        message,
        attach = files.Select(file => SampleFiles.Url("file", file)),
        wait_seconds = wait,
    };

    private static async Task MeasureBytesAsync(Laptop laptop, RegistryFolder registry)
    {
        using var server = await StartServerAsync(registry);
        var (model, tools, firstStep) = (laptop.Sandbox.Model, laptop.Sandbox.Tools, new Gate());
        var steps = Enumerable.Range(0, 10).Select(step => (Step)tools.Shell($"sleep 1; echo {step}"));
        var message = model.Script([new Step().Say("Looking.").WaitAt(firstStep).Call(tools.Shell("echo")), .. steps, "Done."]);
        await server.CallAsync("send", Sending("Warm up.", []));

        await CountAsync("send, until its turn runs", () => server.CallAsync("send", Sending(message, [SampleFiles.Heavy], wait: 0)));
        await CountAsync("following it for 10 s of its first step", () => server.CallAsync("read", new { instance = Name, wait_seconds = 10 }));
        var seen = (string?)(await server.CallAsync("read", new { instance = Name, card = true })).ForCard!["seen"];
        await CountAsync("a card's poll", () => server.CallAsync("read", new { instance = Name, card = true, seen }));
        await CountAsync("a card's poll, in a new process", () => CallAfreshAsync("read", new { instance = Name, card = true, seen }));
        await CountAsync("a read, in a new process", () => CallAfreshAsync("read", new { instance = Name }));
        await CountAsync("a listing, in a new process", () => CallAfreshAsync("instances", new { }));
        firstStep.Open();
        await CountAsync("following its 12 steps", () => server.CallAsync("read", new { instance = Name, wait_seconds = 120 }));

        async Task<ToolResult> CallAfreshAsync(string tool, object arguments)
        {
            using var fresh = await StartServerAsync(registry);
            return await fresh.CallAsync(tool, arguments);
        }

        async Task CountAsync(string what, Func<Task<ToolResult>> call)
        {
            var (down, up) = (laptop.Link.BytesToClient, laptop.Link.BytesToServer);
            Require(await call());
            var toLaptop = $"and {(laptop.Link.BytesToClient - down) / 1000} to it";
            new Sample([(laptop.Link.BytesToServer - up) / 1000.0]).Print($"{laptop.Sandbox.Version}: {what}: from the laptop", "kB", toLaptop);
        }
    }

    private static async Task MeasureTimeAndMemoryAsync(Laptop laptop, RegistryFolder registry)
    {
        byte[] pdf = [.. SampleFiles.Pdf.Concat(SampleFiles.Heavy).Concat(SampleFiles.Heavy).Take(5_000_000)];
        (string What, byte[][] Files)[] loads = [("no file", []), ("a 3 MB picture", [SampleFiles.Heavy]), ("two 5 MB PDFs", [pdf, pdf])];
        foreach (var (what, files) in loads)
        {
            using var gateway = await GatewayProcess.StartAsync(new() { ["RELAY_REGISTRY_DIR"] = registry.Path });
            var chat = (await gateway.SignInAsync()).Chat;
            var sample = await Sample.TakeAsync(7, () => Sample.TimeAsync(async () => Require(await chat.CallAsync("send", Sending("Look.", files)))));

            // The programs collect their garbage a second after such a call.
            await Task.Delay(3_000);
            var memory = $"server {MemoryOf(gateway.Servers[0].Id)}; gateway {MemoryOf(gateway.Process.Id)}";
            sample.Print($"{laptop.Sandbox.Version}: a new session with {what}, until its reply", note: memory);
        }
    }

    private static string MemoryOf(int processId)
    {
        var status = File.ReadAllLines($"/proc/{processId}/status");
        return $"{Mebibytes("VmHWM:")} MiB at most, {Mebibytes("VmRSS:")} after";

        long Mebibytes(string name) => long.Parse(status.First(line => line.StartsWith(name, StringComparison.Ordinal))[name.Length..^2], null) / 1024;
    }

    private static void Require(ToolResult result)
    {
        if (result.IsError)
            throw new InvalidOperationException(result.Text);
    }
}
