using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sessions;

/// <param name="Owner">The sibling whose work fits, if one does.</param>
/// <param name="Silent">Failing that, one in the same directory that did not answer.</param>
internal sealed record SiblingSearch(Instance? Owner, Workload? Workload, Instance? Silent);

/// <summary>OpenCode processes on one machine share their sessions, but each knows only of the turns that it runs.</summary>
internal sealed class SiblingInstances(InstanceConnection connection)
{
    private const int MostAsked = 32;

    public Task<SiblingSearch> FindAsync(Func<Workload, bool> fits) =>
        connection.RetryAsync(instance => FindAsync(instance, fits));

    private async Task<SiblingSearch> FindAsync(Instance instance, Func<Workload, bool> fits)
    {
        var registry = connection.Registry;
        var checks = registry.Current.Launchers.Concat(registry.Current.OpenProjects)
            .Where(other => !IsSame(instance, other) && MayShareMachine(instance, other))
            .OrderByDescending(other => other.Directory == instance.Directory)
            .Take(MostAsked)
            .Select(async other => new Finding(other, await registry.Checks.CheckAsync(other)));
        var findings = await Task.WhenAll(checks).WaitAsync(connection.Token);
        foreach (var (other, health) in findings)
        {
            if (health is Answering { Workload: var workload } && fits(workload))
                return new(other, workload, Silent: null);
        }

        var silent = findings
            .Where(finding => finding.Health is Slow or Failing { Fault: Fault.Silent })
            .Select(finding => finding.Instance)
            .FirstOrDefault(other => other.Directory == instance.Directory);
        return new(Owner: null, Workload: null, silent);
    }

    private static bool IsSame(Instance instance, Instance other) =>
        other.Name == instance.Name && other.Endpoint.Launch == instance.Endpoint.Launch;

    private static bool MayShareMachine(Instance instance, Instance other) =>
        other.Endpoint.Hostname == instance.Endpoint.Hostname
        || other.Directory is null
        || other.Directory == instance.Directory;
}
