using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Shell;

internal static class Doctor
{
    private const int ChecksAtOnce = 64;

    /// <summary>Bad settings have stopped the start before this runs.</summary>
    public static async Task<CallStatus> RunAsync(Services services)
    {
        var fleet = await services.Registry.RefreshAsync(CancellationToken.None);
        List<(bool IsFine, string Text)> lines = [(true, "settings are valid")];
        lines.AddRange(fleet.Instances.CountBy(instance => instance.Endpoint.Source).Select(source => (true, $"{source.Key} lists {Words.Count(source.Value, "instance")}")));
        lines.AddRange(fleet.Problems.Select(problem => (false, problem.Text)));
        if (fleet.Instances.Count == 0)
            lines.Add((false, "no instance is registered. Start opencode-connected with the same RELAY_REGISTRY_DIR, and see what its status command says."));
        foreach (var batch in fleet.Instances.Chunk(ChecksAtOnce))
            lines.AddRange(await Task.WhenAll(batch.Select(async instance => Describe(instance, await services.Registry.Checks.CheckAsync(instance)))));

        foreach (var (isFine, text) in lines)
            StandardStreams.Output.WriteLine($"{(isFine ? "ok " : "FIX")}  {text.OneLine(2000)}");
        return lines.TrueForAll(line => line.IsFine) ? CallStatus.Done : CallStatus.Failed;
    }

    private static (bool, string) Describe(Instance instance, Health health) => health switch
    {
        Failing { Pruned: true } => (true, $"{instance.Name} was dead, and its registration has been removed"),
        Failing failing => (false, $"{instance.Name}: {Faults.Explain(failing.Fault, failing.Reason)} On its machine, opencode-connected status says more."),
        _ => (true, $"{instance.Name} is {health.State.Name()}: OpenCode {(health as Answering)?.Version} in {instance.Directory}"),
    };
}
