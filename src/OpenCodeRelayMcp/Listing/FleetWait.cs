using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Listing;

/// <param name="Awaited">Empty if nothing was busy.</param>
internal sealed record WaitResult(IReadOnlyList<InstanceWait> Awaited, IReadOnlyList<FleetChange> Changes, Survey Survey);

/// <summary>Waits on all busy instances for the length of one call, until the first of them has news.</summary>
internal sealed class FleetWait(InstanceRegistry registry, ReportedWork reported, UnstartedPrompts unstarted)
{
    /// <summary>Beyond this many, instances are only polled, to spare descriptors.</summary>
    private const int MostStreams = 64;

    /// <param name="cursor">Without one, a request is known if this process has shown it.</param>
    public async Task<WaitResult> WaitAsync(
        Func<Instance, bool> isOfInterest, ShownRequests? cursor, TimeSpan wait, CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        over.CancelAfter(wait);
        var survey = await registry.SurveyAsync(cancellation);
        List<InstanceWait> waits = [];
        foreach (var finding in await Task.WhenAll(survey.Findings.Where(finding => isOfInterest(finding.Instance)).Select(UntilAnsweredAsync)))
        {
            if (SessionsToAwait(finding, cursor) is [_, ..] sessions)
                waits.Add(new(registry, finding.Instance, sessions, listens: waits.Count < MostStreams));
        }

        var changes = (await Task.WhenAll(waits.Select(EndAllAtFirstChangeAsync))).SelectMany(found => found).ToList();
        cancellation.ThrowIfCancellationRequested();
        changes.ForEach(change => reported.NoteEnded(change.Instance, change.SessionId));
        return new(waits, changes, waits.Count == 0 ? survey : await registry.SurveyAsync(cancellation));

        async Task<IReadOnlyList<FleetChange>> EndAllAtFirstChangeAsync(InstanceWait one)
        {
            var found = await one.UntilChangeAsync(wait, over.Token);
            if (found.Count > 0)
                await over.CancelAsync();
            return found;
        }
    }

    /// <summary>An instance that is only slow to answer may be busy.</summary>
    private async Task<Finding> UntilAnsweredAsync(Finding finding) =>
        finding.Health is Overdue ? finding with { Health = await registry.Checks.CheckAsync(finding.Instance) } : finding;

    private List<SessionWait> SessionsToAwait(Finding finding, ShownRequests? cursor)
    {
        Func<Request, bool> wasShown = cursor is null ? reported.HasShown : cursor.Has;

        // Only a caller with a cursor asks to wait past the requests that it knows of, which somebody else may answer.
        var mayHaveNews = finding.Workload.ByRoot.Where(work => cursor is not null || work.Requests.Count == 0 || !work.Requests.All(wasShown));
        return reported.LeftRunningOn(finding.Instance)
            .Concat(mayHaveNews.Select(AwaitedSession.Of))
            .DistinctBy(awaited => awaited.SessionId)
            .Select(awaited => new SessionWait(awaited, wasShown, unstarted, registry.Timeouts))
            .ToList();
    }
}
