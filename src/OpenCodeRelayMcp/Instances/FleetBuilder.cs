using OpenCodeRelay.Registry;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Makes the next fleet, which keeps the instance, and so the client, of every endpoint that has not changed.</summary>
/// <param name="create">Makes a launcher's instance.</param>
internal sealed class FleetBuilder(Fleet before, Discovery found, Func<string, Endpoint, Instance> create)
{
    private const int MostDeparted = 1_000 + FolderReport.MaxProjects;

    private readonly ILookup<string, Instance> _known = before.Instances.Concat(before.Twins).ToLookup(instance => instance.Name);

    /// <summary>Tells apart those that share a name: by where a launcher was found, and by whose a project is.</summary>
    public static string Qualified(Endpoint endpoint) => endpoint.LauncherName is { } launcher
        ? $"{endpoint.Name.OneLine()}@{endpoint.Source.OneLine()}/{launcher.OneLine()}"
        : $"{endpoint.Name.OneLine()}@{endpoint.Source.OneLine()}";

    public static Endpoint EndpointOf(Project project, Endpoint launcher) => launcher with
    {
        Name = $"{launcher.Name}-{project.Name}",
        Launch = $"{launcher.Launch}\n{project.Directory}",
        Directory = project.Directory,
        LauncherName = launcher.Name,
        Warning = null,
    };

    public Fleet Build(DateTimeOffset now)
    {
        // The first to claim a folder stands for it, so a launcher comes before a project.
        var served = found.Endpoints.SelectMany(ProjectsOf).ToList();
        var claims = found.Endpoints.Concat(served.Select(project => project.Endpoint)).ToLookup(Place);
        Endpoint? ClaimantOf(Endpoint endpoint) => claims[Place(endpoint)].FirstOrDefault(other => IsOnSameMachine(endpoint, other));
        var isListed = served.ToLookup(project => ReferenceEquals(ClaimantOf(project.Endpoint), project.Endpoint));

        // A folder can pass from its own launcher to a project and back. It has not gone away then.
        var earlier = before.Departed.Concat(before.Instances)
            .Where(old => ClaimantOf(old.Endpoint) is not { } heir || (heir.LauncherName is null) == (old.Launcher is null))
            .ToList();
        var names = NameEach([.. found.Endpoints, .. isListed[true].Select(project => project.Endpoint)], earlier);

        Dictionary<Endpoint, Instance> instances = new(ReferenceEqualityComparer.Instance);
        foreach (var endpoint in found.Endpoints)
            instances[endpoint] = KeepOrMakeLauncher(names[endpoint], endpoint);
        foreach (var (endpoint, launcher) in isListed[true])
            instances[endpoint] = KeepOrMakeProject(names[endpoint], endpoint, instances[launcher]);

        List<Alias> aliases = [];
        List<Instance> twins = [];
        foreach (var (endpoint, launcher) in isListed[false])
        {
            var target = instances[ClaimantOf(endpoint)!];
            aliases.Add(new(endpoint, target));
            if ((target.Launcher ?? target) != instances[launcher])
                twins.Add(KeepOrMakeProject(target.Name, endpoint, instances[launcher]));
        }

        var isProject = instances.Values.ToLookup(instance => instance.Launcher is not null);
        return new([.. isProject[false]], [.. isProject[true]], Departed(earlier, instances.Keys, now), found.Problems)
        {
            Aliases = aliases,
            Twins = twins,
            Candidates = found.Candidates,
        };
    }

    // Many machines are called "ubuntu", so a host name decides only where a launcher gave nothing better.
    private static bool IsOnSameMachine(Endpoint one, Endpoint other) =>
        one.MachineMark is null || other.MachineMark is null ? one.Source == other.Source : one.MachineMark == other.MachineMark;

    private static (string? Hostname, string? Directory) Place(Endpoint endpoint) => (endpoint.Hostname, endpoint.Directory);

    private static List<Instance> Departed(List<Instance> earlier, IEnumerable<Endpoint> endpoints, DateTimeOffset now)
    {
        var present = endpoints.Select(Key).ToHashSet();
        var departed = earlier.Where(old => !present.Contains(Key(old.Endpoint))).TakeLast(MostDeparted).ToList();
        departed.ForEach(instance => instance.NoteDeparted(now));
        return departed;
    }

    private static (string Name, string Source, string? LauncherName) Key(Endpoint endpoint) =>
        (endpoint.Name, endpoint.Source, endpoint.LauncherName);

    /// <summary>Gives each endpoint a name that no other has.</summary>
    private static Dictionary<Endpoint, string> NameEach(List<Endpoint> endpoints, List<Instance> earlier)
    {
        // A name that two have used stays qualified when one of them leaves.
        var usersByName = endpoints.Concat(earlier.Select(instance => instance.Endpoint)).ToLookup(endpoint => endpoint.Name, Key);
        Dictionary<Endpoint, string> names = new(ReferenceEqualityComparer.Instance);
        HashSet<string> taken = [];
        foreach (var endpoint in endpoints)
        {
            var isShared = usersByName[endpoint.Name].Any(user => user != Key(endpoint));
            var wanted = isShared ? Qualified(endpoint) : endpoint.Name.OneLine();
            var name = wanted;
            for (var number = 2; !taken.Add(name); number++)
                name = $"{wanted}#{number}";
            names[endpoint] = name;
        }

        return names;
    }

    private IEnumerable<(Endpoint Endpoint, Endpoint Launcher)> ProjectsOf(Endpoint launcher)
    {
        var projects = launcher.ServesProjects ? found.Folders.GetValueOrDefault(launcher.Launch)?.Projects : null;
        return projects?.Select(project => (EndpointOf(project, launcher), launcher)) ?? [];
    }

    private Instance KeepOrMakeLauncher(string name, Endpoint endpoint)
    {
        var launcher = _known[name].FirstOrDefault(known => known.Endpoint == endpoint) ?? create(name, endpoint);
        launcher.Folders.Published.Update(found.Folders.GetValueOrDefault(endpoint.Launch));
        return launcher;
    }

    private Instance KeepOrMakeProject(string name, Endpoint endpoint, Instance launcher) =>
        _known[name].FirstOrDefault(known => known.Launcher == launcher && known.Endpoint == endpoint) ?? new(name, endpoint, launcher);
}
