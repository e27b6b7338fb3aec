using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>OpenCode processes on one machine share their sessions, but each knows only of the turns that it runs itself.</summary>
internal sealed class Siblings(InstanceRegistry registry)
{
    private const int MostAsked = 32;

    /// <returns>The sibling whose work fits, or else one in the same directory that did not answer.</returns>
    public async Task<(Instance? Owner, Workload? Workload, Instance? Silent)> FindAsync(Instance instance, Func<Workload, bool> fits, CancellationToken cancellation)
    {
        var candidates = registry.Current.Instances
            .Where(other => other.Name != instance.Name && MayShareMachine(instance, other))
            .OrderByDescending(other => other.Directory == instance.Directory)
            .Take(MostAsked);
        var findings = await Task.WhenAll(candidates.Select(async other => new Finding(other, await registry.Checks.CheckAsync(other)))).WaitAsync(cancellation);
        foreach (var (other, health) in findings)
        {
            if (health is Answering { Workload: var workload } && fits(workload))
                return (other, workload, null);
        }

        return (null, null, Array.Find(findings, finding =>
            finding.Health is Failing { Fault: Fault.Silent } && finding.Instance.Directory == instance.Directory)?.Instance);
    }

    private static bool MayShareMachine(Instance instance, Instance other) =>
        other.Endpoint.Hostname == instance.Endpoint.Hostname || other.Directory is null || other.Directory == instance.Directory;
}
