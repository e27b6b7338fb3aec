using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Who was registered at one moment. Replaced whole, never changed.</summary>
/// <param name="Departed">Those that went away, kept so that their names cannot fall through to a sibling.</param>
internal sealed record Fleet(
    IReadOnlyList<Instance> Instances, IReadOnlyList<Instance> Departed, IReadOnlyList<Problem> Problems)
{
    private const int MostDeparted = 1_000;

    /// <summary>How long one that went away still makes a partial name ambiguous. Its exact name is kept for good.</summary>
    private static readonly TimeSpan StillAmbiguousFor = TimeSpan.FromHours(1);

    public static Fleet Empty { get; } = new([], [], []);

    /// <summary>The next snapshot, which keeps the client of every endpoint that has not changed.</summary>
    public Fleet Next(IReadOnlyList<Discovery> found, Func<string, Endpoint, Instance> create, DateTimeOffset now)
    {
        var endpoints = found.SelectMany(discovery => discovery.Endpoints).ToList();
        var known = Instances.ToDictionary(instance => instance.Name);
        List<Instance> current = [];
        foreach (var (name, endpoint) in NameEach(endpoints))
        {
            var unchanged = known.GetValueOrDefault(name);
            current.Add(unchanged?.Endpoint == endpoint ? unchanged : create(name, endpoint));
        }

        var present = endpoints.Select(endpoint => (endpoint.Name, endpoint.Source)).ToHashSet();
        var departed = Departed.Concat(Instances)
            .Where(old => !present.Contains((old.Endpoint.Name, old.Endpoint.Source)))
            .TakeLast(MostDeparted)
            .ToList();
        departed.ForEach(instance => instance.NoteDeparted(now));
        return new(current, departed, [.. found.SelectMany(discovery => discovery.Problems)]);
    }

    /// <exception cref="CallException">No name matches, or several do.</exception>
    public Instance Resolve(string query, DateTimeOffset now)
    {
        List<Instance> all = [.. Instances, .. Departed];
        var blindSpot = Problems.FirstOrDefault(problem => problem.HidesInstances)?.Text;
        return all[NameMatching.Find(query, all.ConvertAll(ToCandidate), blindSpot)];

        NameCandidate ToCandidate(Instance instance) =>
            new(instance.Name, instance.Endpoint.Name, Qualified(instance.Endpoint), IsGone: instance.DepartedAt is not null)
            {
                ExactOnly = now - instance.DepartedAt > StillAmbiguousFor,
            };
    }

    public Instance? FindLaunch(Endpoint endpoint) => Instances
        .Where(instance => instance.Endpoint.Source == endpoint.Source && instance.Endpoint.Launch == endpoint.Launch)
        .MinBy(instance => instance.Endpoint.Blocked is not null);

    public Instance? FindNamesake(Endpoint endpoint) => Instances
        .FirstOrDefault(instance => instance.Endpoint.Source == endpoint.Source && instance.Endpoint.Name == endpoint.Name);

    private static string Qualified(Endpoint endpoint) => $"{endpoint.Name.OneLine()}@{endpoint.Source.OneLine()}";

    /// <summary>Gives each endpoint a name that no other has.</summary>
    private IEnumerable<(string Name, Endpoint Endpoint)> NameEach(List<Endpoint> endpoints)
    {
        // A name that two sources have used stays qualified when one of them leaves.
        var earlier = Instances.Concat(Departed).Select(instance => instance.Endpoint);
        var sourcesByName = endpoints.Concat(earlier).ToLookup(endpoint => endpoint.Name, endpoint => endpoint.Source);
        HashSet<string> taken = [];
        foreach (var endpoint in endpoints)
        {
            var isShared = sourcesByName[endpoint.Name].Any(source => source != endpoint.Source);
            var wanted = isShared ? Qualified(endpoint) : endpoint.Name.OneLine();
            var name = wanted;
            for (var number = 2; !taken.Add(name); number++)
                name = $"{wanted}#{number}";
            yield return (name, endpoint);
        }
    }
}
