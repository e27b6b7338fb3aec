using Benchmarks;

if (args is ["soak"])
{
    return await SoakCommand.RunAsync([]) | await SoakCommand.RunAsync([], isHeavy: true)
        | await SoakCommand.RunAsync([], throughGateway: true) | await TurnSoakCommand.RunAsync([]);
}

if (args is ["soak", "pictures", .. var pictures])
    return await SoakCommand.RunAsync(pictures, isHeavy: true);
if (args is ["soak", "turns", .. var turns])
    return await TurnSoakCommand.RunAsync(turns);
if (args is ["soak", "gateway", .. var rounds])
    return await SoakCommand.RunAsync(rounds, throughGateway: true);
if (args is ["soak", .. var soak])
    return await SoakCommand.RunAsync(soak);

var groups = new Dictionary<string, Func<Contender[], Task>>
{
    ["cold"] = ColdBench.RunAsync,
    ["profile"] = _ => ColdProfile.RunAsync(),
    ["start"] = StartBench.RunAsync,
    ["link"] = LinkBench.RunAsync,
    ["review"] = ReviewBench.RunAsync,
    ["fleet"] = FleetBench.RunAsync,
    ["projects"] = _ => ProjectBench.RunAsync(),
    ["watch"] = _ => WatchBench.RunAsync(),
    ["launcher"] = _ => LauncherBench.RunAsync(),
    ["memory"] = _ => MemoryBench.RunAsync(),
    ["recovery"] = _ => RecoveryBench.RunAsync(),
    ["gateway"] = _ => GatewayBench.RunAsync(),
    ["card"] = _ => CardBench.RunAsync(),
    ["attach"] = _ => AttachBench.RunAsync(),
    ["huge"] = _ => FleetBench.RunHugeAsync(),
};
var peerAt = Array.IndexOf(args, "--peer");
var chosen = args.Where((_, index) => peerAt < 0 || (index != peerAt && index != peerAt + 1)).ToList();
if ((peerAt >= 0 && peerAt == args.Length - 1) || !chosen.TrueForAll(groups.ContainsKey))
{
    Console.Error.WriteLine($"Usage: scripts/bench [--peer COMMAND] [{string.Join(" | ", groups.Keys)}]...");
    return 2;
}

Contender[] contenders = peerAt < 0 ? [Contender.Ours] : [Contender.Ours, Contender.Peer(args[peerAt + 1])];
Console.WriteLine("Medians, with the 10th and 90th percentiles in brackets.");
foreach (var name in chosen.Count > 0 ? chosen : groups.Keys.Where(name => name != "huge"))
    await groups[name](contenders);
return 0;
