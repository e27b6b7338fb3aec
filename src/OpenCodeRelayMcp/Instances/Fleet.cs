using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Who was registered at one moment. Replaced whole, never changed.</summary>
/// <param name="Departed">Those that went away, kept so that their names cannot fall through to a sibling.</param>
internal sealed record Fleet(IReadOnlyList<Instance> Instances, IReadOnlyList<Instance> Departed, IReadOnlyList<Problem> Problems)
{
    private const int MostDeparted = 1_000;

    /// <summary>How long one that went away still makes a partial name ambiguous. Its exact name is kept for good.</summary>
    private static readonly TimeSpan Missed = TimeSpan.FromHours(1);

    public static Fleet Empty { get; } = new([], [], []);

    /// <summary>The next snapshot, which keeps the client of every endpoint that has not changed.</summary>
    public Fleet Next(IReadOnlyList<Discovery> found, Func<string, Endpoint, Instance> create, DateTimeOffset now)
    {
        var endpoints = found.SelectMany(discovery => discovery.Endpoints).ToList();

        // A name that two sources have used stays qualified when one of them leaves.
        var sources = endpoints.Concat(Instances.Concat(Departed).Select(instance => instance.Endpoint)).ToLookup(endpoint => endpoint.Name, endpoint => endpoint.Source);
        var known = Instances.ToDictionary(instance => instance.Name);
        Dictionary<string, Instance> current = [];
        foreach (var endpoint in endpoints)
        {
            var wanted = sources[endpoint.Name].Any(source => source != endpoint.Source) ? Qualified(endpoint) : endpoint.Name.OneLine();
            var name = wanted;
            for (var twin = 2; current.ContainsKey(name); twin++)
                name = $"{wanted}#{twin}";
            current[name] = known.GetValueOrDefault(name) is { } same && same.Endpoint == endpoint ? same : create(name, endpoint);
        }

        var present = endpoints.Select(endpoint => (endpoint.Name, endpoint.Source)).ToHashSet();
        var departed = Departed.Concat(Instances).Where(old => !present.Contains((old.Endpoint.Name, old.Endpoint.Source))).TakeLast(MostDeparted).ToList();
        departed.ForEach(instance => instance.DepartedAt ??= now);
        return new([.. current.Values], departed, [.. found.SelectMany(discovery => discovery.Problems)]);
    }

    /// <exception cref="CallException">No name matches, or several do.</exception>
    public Instance Resolve(string query, DateTimeOffset now)
    {
        List<Instance> all = [.. Instances, .. Departed];
        var index = NameMatching.Find(
            query,
            all.ConvertAll(instance => new NameCandidate(instance.Name, instance.Endpoint.Name, Qualified(instance.Endpoint), instance.DepartedAt is not null)
            {
                ExactOnly = now - instance.DepartedAt > Missed,
            }),
            Problems.FirstOrDefault(problem => problem.HidesInstances)?.Text);
        return all[index];
    }

    public Instance? FindLaunch(Endpoint endpoint) => Instances
        .Where(instance => instance.Endpoint.Source == endpoint.Source && instance.Endpoint.Launch == endpoint.Launch)
        .MinBy(instance => instance.Endpoint.Blocked is not null);

    public Instance? FindNamesake(Endpoint endpoint) =>
        Instances.FirstOrDefault(instance => instance.Endpoint.Source == endpoint.Source && instance.Endpoint.Name == endpoint.Name);

    private static string Qualified(Endpoint endpoint) => $"{endpoint.Name.OneLine()}@{endpoint.Source.OneLine()}";
}
