using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <summary>A project's name that leads to the instance which already stands for its folder.</summary>
internal sealed record Alias(Endpoint Endpoint, Instance Target);

/// <summary>Who was registered at one moment. Replaced whole, never changed; <see cref="FleetBuilder"/> makes the next.</summary>
/// <param name="Launchers">Also the servers that have no launcher.</param>
/// <param name="Departed">Those that went away, kept so that their names cannot fall through to a sibling.</param>
internal sealed record Fleet(
    IReadOnlyList<Instance> Launchers, IReadOnlyList<Instance> Projects, IReadOnlyList<Instance> Departed, IReadOnlyList<Problem> Problems)
{
    /// <summary>How long one that went away still makes a partial name ambiguous. Its exact name is kept for good.</summary>
    private static readonly TimeSpan StillAmbiguousFor = TimeSpan.FromHours(1);

    public static Fleet Empty { get; } = new([], [], [], []);

    public IReadOnlyList<Alias> Aliases { get; init; } = [];

    /// <summary>
    /// Projects whose folder has a launcher of its own. Each goes by that launcher's name, and matters only while its
    /// own OpenCode runs a turn there.
    /// </summary>
    public IReadOnlyList<Instance> Twins { get; init; } = [];

    /// <summary>Where more instances may be.</summary>
    public IReadOnlyList<Candidate> Candidates { get; init; } = [];

    public IEnumerable<Instance> Instances => Launchers.Concat(Projects);

    /// <summary>The projects that can be asked without opening them.</summary>
    public IEnumerable<Instance> OpenProjects => Projects.Concat(Twins).Where(project => project.Folders.IsAnyOpen);

    /// <exception cref="CallException">No name matches, several do, or it is that of a project which is gone.</exception>
    public Instance Resolve(string query, DateTimeOffset now)
    {
        var present = Instances.Select(instance => (instance.Endpoint, instance.Name, Target: instance))
            .Concat(Aliases.Select(alias => (alias.Endpoint, Name: alias.Endpoint.Name.OneLine(), alias.Target)))
            .Select(entry => ToCandidate(entry.Endpoint, entry.Name, isGone: false) with { Target = entry.Target });
        var departed = Departed.Select(instance => ToCandidate(instance.Endpoint, instance.Name, isGone: true) with
        {
            Target = instance,
            ExactOnly = now - instance.DepartedAt > StillAmbiguousFor,
        });
        var candidates = present.Concat(GoneProjects()).Concat(departed).DistinctBy(candidate => candidate.Qualified + candidate.Name)
            .ToList();

        var blindSpot = Problems.FirstOrDefault(problem => problem.HidesInstances)?.Text;
        var match = candidates[NameMatching.Find(query, candidates, blindSpot)];
        if (match.Target is Instance found && !WasDroppedByItsLauncher(found))
            return found;
        throw new CallException(
            $"{match.Name} is no longer a project: its folder has been deleted or renamed. Call instances to see what there is now.");
    }

    public bool HasNameLike(string query) => Instances.Any(instance => instance.Name.HasEveryWord(query));

    /// <summary>Those that must be looked at before a name can be resolved. A whole name wins over those that contain it.</summary>
    public List<Candidate> CandidatesMeantBy(string query)
    {
        var fitting = Candidates.Where(candidate => candidate.Name.HasEveryWord(query)).ToList();
        if (fitting.Count == 0 || Instances.Any(instance => instance.Name == query))
            return [];
        return fitting.Find(candidate => candidate.Name == query) is { } exact
            ? [exact]
            : fitting.FindAll(candidate => !candidate.IsSaidOffline || !HasNameLike(query));
    }

    /// <summary>Also those that lead to a launcher in the same folder.</summary>
    public IEnumerable<string> ProjectNamesOf(Instance launcher)
    {
        var aliases = Aliases.Select(alias => alias.Endpoint)
            .Where(alias => alias.Source == launcher.Endpoint.Source && alias.LauncherName == launcher.Endpoint.Name);
        return Projects.Where(project => project.Launcher == launcher).Select(project => project.Name)
            .Concat(aliases.Select(alias => alias.Name));
    }

    public Instance? FindLaunch(Endpoint endpoint) => Instances.Concat(Twins)
        .Where(instance => instance.Endpoint.Source == endpoint.Source && instance.Endpoint.Launch == endpoint.Launch)
        .MinBy(instance => instance.Endpoint.Blocked is not null);

    public Instance? FindNamesake(Endpoint endpoint) => FindNamesake(endpoint, Instances.Concat(Twins));

    /// <summary>Null unless the latest to have that endpoint's name is known to be out of reach.</summary>
    public DateTimeOffset? UnreachableSince(Endpoint endpoint) => (FindNamesake(endpoint) ?? FindNamesake(endpoint, Departed))?.UnreachableSince;

    private static Instance? FindNamesake(Endpoint endpoint, IEnumerable<Instance> among) =>
        among.FirstOrDefault(instance => FleetBuilder.Qualified(instance.Endpoint) == FleetBuilder.Qualified(endpoint));

    private static NameCandidate ToCandidate(Endpoint endpoint, string name, bool isGone) =>
        new(name, endpoint.Name, FleetBuilder.Qualified(endpoint), isGone)
        {
            ProjectFolder = endpoint.LauncherName is null ? null : Path.GetFileName(endpoint.Directory),
        };

    private IEnumerable<NameCandidate> GoneProjects() =>
        from launcher in Launchers
        from project in launcher.Folders.Published.Report?.Gone ?? []
        let endpoint = FleetBuilder.EndpointOf(project, launcher.Endpoint)
        select ToCandidate(endpoint, endpoint.Name.OneLine(), isGone: true);

    private bool WasDroppedByItsLauncher(Instance instance) =>
        instance is { DepartedAt: not null, Launcher: { } launcher } && FindNamesake(launcher.Endpoint) is { Endpoint.ServesProjects: true };
}
