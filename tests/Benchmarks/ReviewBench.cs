namespace Benchmarks;

/// <summary>What looking at changes and files costs on a laptop's uplink. A peer here is an earlier release of ours.</summary>
internal static class ReviewBench
{
    private const string Name = "laptop";
    private const int Runs = 15;

    private static readonly (string What, object Arguments)[] Calls =
    [
        ("changes", new { instance = Name, view = "changes" }),
        ("changes in a worktree", new { instance = Name, view = "changes", worktree = "topic" }),
        ("a file", new { instance = Name, path = "README.md" }),
    ];

    public static async Task RunAsync(Contender[] contenders)
    {
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var relay = await Sshd.StartAsync();
            using var registry = new RegistryFolder();
            using var laptop = await Laptop.StartAsync(Name, version, relay, registry);
            Command.Run("sh", "-c", "cd \"$0\" && git worktree add -q ../topic && echo Edited. | tee -a README.md new.txt ../topic/README.md", laptop.Sandbox.Directory);
            laptop.Link.Delay = TimeSpan.FromMilliseconds(50);
            using var tunnelled = laptop.ConnectThroughTunnel();
            var floor = await Sample.TakeAsync(Runs, () => Sample.TimeAsync(() => tunnelled.GetStringAsync(laptop.IsV2() ? "/api/info" : "/global/health")));
            floor.Print($"{version}: floor: one request over the 100 ms link");

            foreach (var (what, arguments) in Calls)
            {
                foreach (var contender in contenders)
                {
                    using var server = await contender.StartAsync(registry);
                    Print(await Sample.TakeAsync(Runs, () => Contender.TimeAsync(server, "read", arguments, "Edited.")), "");
                    Print(await Sample.TakeAsync(Runs, TimeInNewProcessAsync), ", in a new process");

                    async Task<double> TimeInNewProcessAsync()
                    {
                        using var fresh = await contender.StartAsync(registry);
                        return await Contender.TimeAsync(fresh, "read", arguments, "Edited.");
                    }

                    void Print(Sample sample, string how) =>
                        sample.Print($"{contender.Name}, {version}: {what}{how}", note: $"= {sample.Median / floor.Median:0.0} round trips");
                }
            }
        }
    }
}
