using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Watching;

/// <param name="QuietFor">By instance name: how long each watched one has shown no activity.</param>
internal sealed record WatchResult(
    bool HadAnyToWatch, IReadOnlyList<FleetChange> Changes, IReadOnlyDictionary<string, TimeSpan> QuietFor, Survey Survey);

/// <summary>Watches all busy instances for the length of one call, until the first of them has news.</summary>
internal sealed class FleetWatch(InstanceRegistry registry, ReportedWork reported, UnstartedPrompts unstarted)
{
    /// <summary>Beyond this many, instances are only polled, to spare descriptors.</summary>
    private const int MostStreams = 64;

    public async Task<WatchResult> WatchAsync(
        Func<Instance, bool> isOfInterest, TimeSpan wait, CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        over.CancelAfter(wait);
        var survey = await registry.SurveyAsync(cancellation);
        var watches = await PlanAsync(survey.Findings.Where(finding => isOfInterest(finding.Instance)));
        if (watches.Count == 0)
            return new(HadAnyToWatch: false, Changes: [], new Dictionary<string, TimeSpan>(), survey);

        var changesByInstance = await Task.WhenAll(watches.Select(EndAllAtFirstChangeAsync));
        cancellation.ThrowIfCancellationRequested();
        var changes = changesByInstance.SelectMany(found => found).ToList();
        changes.ForEach(change => reported.NoteEnded(change.Instance, change.SessionId));

        survey = await registry.SurveyAsync(cancellation);
        return new(HadAnyToWatch: true, changes, QuietFor(watches), survey);

        async Task<IReadOnlyList<FleetChange>> EndAllAtFirstChangeAsync(InstanceWatch watch)
        {
            var found = await watch.UntilChangeAsync(wait, over.Token);
            if (found.Count > 0)
                await over.CancelAsync();
            return found;
        }
    }

    private async Task<List<InstanceWatch>> PlanAsync(IEnumerable<Finding> findings)
    {
        List<InstanceWatch> watches = [];
        foreach (var finding in await Task.WhenAll(findings.Select(WaitForAnswerAsync)))
        {
            var sessions = SessionsToWatch(finding);
            if (sessions.Count > 0)
                watches.Add(new(registry, finding.Instance, sessions, listens: watches.Count < MostStreams));
        }

        return watches;
    }

    /// <summary>An instance that is only slow to answer may be busy.</summary>
    private async Task<Finding> WaitForAnswerAsync(Finding finding)
    {
        if (finding.Health is not Overdue)
            return finding;
        return finding with { Health = await registry.Checks.CheckAsync(finding.Instance) };
    }

    private List<SessionWatch> SessionsToWatch(Finding finding)
    {
        var running = finding.Health is Answering { Workload: var workload } ? workload.ByRoot : [];

        // A session that waits on a request which the caller knows of has no news to come.
        var mayHaveNews = running.Where(work => work.Requests.Count == 0 || reported.HasUnreportedRequest(work));
        return reported.LeftRunningOn(finding.Instance)
            .Concat(mayHaveNews.Select(WatchedSession.Of))
            .DistinctBy(watched => watched.SessionId)
            .Select(watched => new SessionWatch(watched, reported, unstarted, registry.Time))
            .ToList();
    }

    private Dictionary<string, TimeSpan> QuietFor(List<InstanceWatch> watches)
    {
        Dictionary<string, TimeSpan> quietFor = [];
        foreach (var watch in watches)
        {
            if (watch.LastActive is { } lastActive)
                quietFor[watch.Name] = registry.Time.GetUtcNow() - lastActive;
        }

        return quietFor;
    }
}
