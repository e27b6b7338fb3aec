namespace Benchmarks;

/// <summary>How long an instance stays out of reach after each kind of mishap.</summary>
internal static class RecoveryBench
{
    private const string Name = "laptop";

    private static readonly TimeSpan Sleep = TimeSpan.FromSeconds(5);

    public static async Task RunAsync()
    {
        using var relay = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using var laptop = await Laptop.StartAsync(Name, OpenCodeBinaries.V1, relay, registry);
        var launcher = laptop.Launcher.Process;

        await MeasureAsync("cut, until it answers again", runs: 50, () => UntilBackAsync(laptop.Link.Cut));
        await MeasureAsync("silent link, until it answers again", runs: 3, () => UntilBackAsync(laptop.Link.Strand));
        await MeasureAsync("wake on a dead link, until it answers again", runs: 3, async () =>
        {
            launcher.SendToTree(Signal.Stop);
            laptop.Link.Strand();
            await Task.Delay(Sleep);
            return await UntilBackAsync(() => launcher.SendToTree(Signal.Continue));
        });
        await MeasureAsync("wiped registry, until refilled", runs: 3, () => Sample.TimeAsync(() =>
        {
            registry.Unregister(Name);
            return laptop.Launcher.WaitForRegistrationAsync();
        }));
        await MeasureAsync("SIGKILL, until unregistered", runs: 1, () => Sample.TimeAsync(() =>
        {
            launcher.Send(Signal.Kill);
            return registry.WaitUntilEmptyAsync();
        }));

        string ConnectedAt() => (string)registry.Read(Name)?["connectedAt"];

        Task<double> UntilBackAsync(Action mishap) => Sample.TimeAsync(async () =>
        {
            var before = ConnectedAt();
            mishap();
            await Wait.Until(() => ConnectedAt() is { } now && now != before, "a new registration");
            using var tunnelled = laptop.ConnectThroughTunnel();
            await tunnelled.GetStringAsync("/global/health");
        });
    }

    private static async Task MeasureAsync(string label, int runs, Func<Task<double>> measure) =>
        (await Sample.TakeAsync(runs, measure, warmUps: 0)).Print($"launcher: {label}");
}
