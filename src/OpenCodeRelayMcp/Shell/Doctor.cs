using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Notifying;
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
        if (fleet.Candidates.Count > 0)
            fleet = await services.Registry.LookAtAsync(fleet.Candidates, CancellationToken.None);
        List<Line> lines = [Fine($"this is {Product.Name} {Release.Version}"), .. CheckSettings()];
        if (fleet.Candidates.Count > 0)
            lines.Add(Fine($"no OpenCode answers on {Words.List(fleet.Candidates.Select(candidate => candidate.Name), 30)}"));
        foreach (var (source, count) in fleet.Launchers.CountBy(instance => instance.Endpoint.Source))
            lines.Add(Fine($"{source} lists {Words.Count(count, "instance")}"));
        foreach (var launcher in fleet.Launchers.Where(instance => instance.Endpoint.LauncherVersion is not null))
            lines.Add(Fine($"{launcher.Name} runs opencode-connected {launcher.Endpoint.LauncherVersion}"));
        foreach (var launcher in fleet.Launchers.Where(instance => instance.Endpoint.ServesProjects))
            lines.Add(Fine($"{launcher.Name} serves {Words.Count(fleet.ProjectNamesOf(launcher).Count(), "project")}, each a further instance"));
        lines.AddRange(fleet.Problems.Select(problem => ToFix(problem.Text)));
        if (fleet.Launchers.Count == 0)
            lines.Add(ToFix($"no instance is registered. {Faults.CureForNoInstances} Both programs need the same RELAY_REGISTRY_DIR; opencode-connected status says more."));

        foreach (var batch in fleet.Launchers.Chunk(ChecksAtOnce))
            lines.AddRange(await Task.WhenAll(batch.Select(instance => CheckAsync(services.Registry, instance))));

        foreach (var (isFine, text) in lines)
            StandardStreams.Output.WriteLine($"{(isFine ? "ok " : "FIX")}  {text.OneLine(2000)}");
        return lines.TrueForAll(line => line.IsFine) ? CallStatus.Done : CallStatus.Failed;
    }

    private static IEnumerable<Line> CheckSettings()
    {
        var reader = new SettingsReader(Environment.GetEnvironmentVariable);
        var channels = NotifySettings.Read(reader).Channels;
        if (reader.Errors.Count > 0)
            return reader.Errors.Select(ToFix);
        var pushes = channels.Select(channel => Fine($"watch pushes to {channel.Name}; watch --test tries that"));
        return [Fine("settings are valid"), .. pushes];
    }

    private static async Task<Line> CheckAsync(InstanceRegistry registry, Instance instance)
    {
        var health = await registry.Checks.CheckAsync(instance);
        return health switch
        {
            Failing { Pruned: true } => Fine($"{instance.Name} was dead, and its registration has been removed"),
            Failing failing => ToFix(
                $"{instance.Name}: {Faults.Explain(failing.Fault, failing.Reason)} On its machine, opencode-connected status says more."),
            Slow slow => ToFix($"{instance.Name} is slow: {slow.Reason}."),

            // Its state is that of its own folder, and would be read as that of its projects.
            Answering answering when instance.Endpoint.ServesProjects => Fine($"{instance.Name} answers: OpenCode {answering.Version} in {instance.Directory}"),
            _ => Fine($"{instance.Name} is {health.State.Name()}: OpenCode {(health as Answering)?.Version} in {instance.Directory}"),
        };
    }

    private static Line Fine(string text) => new(IsFine: true, text);

    private static Line ToFix(string text) => new(IsFine: false, text);

    private sealed record Line(bool IsFine, string Text);
}
