using System.Diagnostics;

namespace Benchmarks;

/// <summary>How soon <c>watch</c> pushes, and what it costs while nothing happens.</summary>
internal static class WatchBench
{
    /// <summary>Holds two polls.</summary>
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(210);

    public static async Task RunAsync()
    {
        string[] versions = [OpenCodeBinaries.V1, OpenCodeBinaries.V2];
        foreach (var version in versions)
            await LatencyAsync(version);

        // These only wait, so they run side by side.
        await Task.WhenAll([.. versions.Select(BytesAsync), .. versions.Select(PollAsync), FleetsAsync()]);
    }

    private static async Task LatencyAsync(string version)
    {
        using var relay = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using var laptop = await Laptop.StartAsync("laptop", version, relay, registry);
        using var receiver = new PushReceiver();
        laptop.Link.Delay = TimeSpan.FromMilliseconds(50);
        using var watch = await WatchProcess.StartAsync(registry, afterMs: 1_000, new() { ["NOTIFY_URL"] = receiver.Url });
        var session = await laptop.CreateSessionAsync();
        var sample = await Sample.TakeAsync(10, async () =>
        {
            // The turn is long enough to be due, and to keep the pushes from counting as a burst.
            long ended = 0;
            var step = new Step().Delay(TimeSpan.FromSeconds(2)).Say("Done.").Do(() => ended = Stopwatch.GetTimestamp());
            await laptop.PromptLocallyAsync(session, laptop.Sandbox.Model.Script(step));
            return Sample.Between(ended, (await receiver.WaitForAsync(push => push.Timestamp > ended)).Timestamp);
        }, warmUps: 1);
        sample.Print($"{version}: from the model's last word to the push, over the 100 ms link");
    }

    private static async Task PollAsync(string version)
    {
        using var openCode = await OpenCodeServer.StartAsync(version);
        using var registry = new RegistryFolder();
        using var link = new FaultProxy(openCode.Port);
        using var receiver = new PushReceiver();
        link.DropEvents(_ => true);
        registry.Register("laptop", openCode, link.Port);
        using var watch = await WatchProcess.StartAsync(registry, afterMs: 0, new() { ["NOTIFY_URL"] = receiver.Url });

        // Just after a poll is the worst moment.
        var text = openCode.Model.Script("Done.");
        await new Desk(openCode, await Sessions.CreateAsync(openCode.Http, version)).TypeAsync(text);
        var asked = await openCode.Model.AskedAsync(text);
        var push = await receiver.WaitForAsync(_ => true, TimeSpan.FromMinutes(5));
        new Sample([Sample.Between(asked.Timestamp, push.Timestamp) / 1000]).Print($"{version}: the same with an empty event stream", "s");
    }

    private static async Task BytesAsync(string version)
    {
        using var relay = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using var laptop = await Laptop.StartAsync("laptop", version, relay, registry);
        for (var stored = 0; stored < 5; stored++)
            await laptop.CreateSessionAsync();
        var alone = await KilobytesAMinuteAsync(TimeSpan.FromMinutes(1));
        using var watch = await WatchProcess.StartAsync(registry, afterMs: 0);
        var watched = await KilobytesAMinuteAsync(Quiet);
        new Sample([watched - alone]).Print($"{version}: an idle laptop's traffic for watch, each minute", "KB", $"beside the launcher's own {alone:0.0} KB");

        async Task<double> KilobytesAMinuteAsync(TimeSpan over)
        {
            var before = laptop.Link.BytesToClient + laptop.Link.BytesToServer;
            await Task.Delay(over);
            return (laptop.Link.BytesToClient + laptop.Link.BytesToServer - before) / 1000.0 / over.TotalMinutes;
        }
    }

    private static async Task FleetsAsync()
    {
        using var real = await FleetBench.StartRealAsync(OpenCodeBinaries.V1);
        using StandInFleet hundred = new(real, 100), thousand = new(real, 1_000);
        await Task.WhenAll(MeasureAsync(hundred), MeasureAsync(thousand));

        static async Task MeasureAsync(StandInFleet fleet)
        {
            using var watch = await WatchProcess.StartAsync(fleet.Registry, afterMs: 0);
            using var over = new CancellationTokenSource(Quiet);
            var rewriting = fleet.RewriteAsLaunchersDoAsync(over.Token);
            var percent = await Usage.PercentOfCoreAsync(watch.Process.Id, Quiet);
            await rewriting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var note = $"{Sample.Mebibytes(watch.Process.ResidentBytes):0} MiB, {watch.Process.DescriptorCount} descriptors";
            new Sample([percent]).Print($"watch's CPU with {fleet.Ports.Count} idle instances", "%", note);
        }
    }
}
