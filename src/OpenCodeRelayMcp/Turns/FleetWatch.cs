using System.Collections.Concurrent;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>A session that stopped running or began to wait, or an instance that was lost.</summary>
internal sealed record Change(Instance Instance, string? SessionId, Verdict Verdict);

/// <param name="Quiet">By instance name: how long each busy one has shown no activity.</param>
internal sealed record WatchResult(bool HadAnyToWatch, IReadOnlyList<Change> Changes, IReadOnlyDictionary<string, TimeSpan> Quiet, Survey Survey);

/// <summary>Watches all busy instances at once, until the first of them has news.</summary>
internal sealed class FleetWatch(InstanceRegistry registry, Handouts handouts, UnstartedPrompts unstarted)
{
    /// <summary>Beyond this many, instances are only polled, to spare descriptors.</summary>
    private const int MostStreams = 64;

    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PollWhileSettling = TimeSpan.FromMilliseconds(250);

    public async Task<WatchResult> WatchAsync(Func<Instance, bool> isOfInterest, TimeSpan wait, CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        over.CancelAfter(wait);
        var lastActive = new ConcurrentDictionary<string, DateTimeOffset>();
        var first = await registry.SurveyAsync(cancellation);

        // One that is only slow to answer may be busy.
        var findings = await Task.WhenAll(first.Findings.Where(finding => isOfInterest(finding.Instance))
            .Select(async finding => finding.Health is Overdue ? finding with { Health = await registry.Checks.CheckAsync(finding.Instance) } : finding));
        var watches = findings
            .Select(finding => (finding.Instance, Sessions: SessionsToWatch(finding)))
            .Where(watched => watched.Sessions.Count > 0)
            .Select((watched, index) => WatchAsync(watched.Instance, watched.Sessions, index < MostStreams, wait, lastActive, over))
            .ToList();
        var changes = (await Task.WhenAll(watches)).SelectMany(found => found).ToList();
        cancellation.ThrowIfCancellationRequested();
        changes.ForEach(change => handouts.Collected(change.Instance, change.SessionId));

        var survey = watches.Count == 0 ? first : await registry.SurveyAsync(cancellation);
        var now = registry.Time.GetUtcNow();
        return new(watches.Count > 0, changes, lastActive.ToDictionary(entry => entry.Key, entry => now - entry.Value), survey);
    }

    private List<SessionWatch> SessionsToWatch(Finding finding)
    {
        var running = finding.Health is Answering { Workload: var workload } ? workload.ByRoot : [];
        var hasNewsToCome = running.Where(work => work.Requests.Count == 0 || handouts.HasUntold(work)).Select(Watched.Of);
        var all = handouts.Of(finding.Instance).Concat(hasNewsToCome).DistinctBy(watched => watched.SessionId);
        return [.. all.Select(watched => new SessionWatch(watched, handouts, unstarted, registry.Time))];
    }

    private async Task<IReadOnlyList<Change>> WatchAsync(
        Instance instance, List<SessionWatch> sessions, bool listen, TimeSpan wait, ConcurrentDictionary<string, DateTimeOffset> lastActive, CancellationTokenSource over)
    {
        using var tether = new Tether(registry, instance, NoProgress.Instance, wait, over.Token);
        using var feed = new EventFeed(registry.Time);
        var changed = new Signal(registry.Time);
        feed.Listener = heard =>
        {
            if (heard is not null)
                lastActive[instance.Name] = registry.Time.GetUtcNow();
            if (heard is null or StateChanged or ErrorRaised)
                changed.Raise();
        };
        IReadOnlyList<Change> changes = [];
        try
        {
            tether.Pin(instance);
            var stored = await tether.RetryAsync(current => LastStoredActivityAsync(current, tether.Token));
            lastActive.TryAdd(instance.Name, stored);
            while (true)
            {
                changes = await tether.RetryAsync(async current =>
                {
                    if (listen)
                        await feed.ListenAsync(current.Client);
                    return await FindChangesAsync(current, sessions, tether.Token);
                });
                if (changes.Count > 0)
                    break;
                await changed.WaitAsync(sessions.Exists(session => session.IsSettling) ? PollWhileSettling : Poll, tether.Token);
            }
        }
        catch (CallException failure)
        {
            changes = [new(tether.Instance, null, new(OutcomeKind.LinkLost, (failure as LinkLostException)?.Reason ?? failure.Message))];
        }
        catch (OperationCanceledException)
        {
            return [];
        }

        await over.CancelAsync();
        return changes;
    }

    private async Task<DateTimeOffset> LastStoredActivityAsync(Instance instance, CancellationToken cancellation)
    {
        var workload = await instance.AskAsync(_ => instance.GetWorkloadAsync(expectRequests: false, cancellation), cancellation);
        var pages = await Task.WhenAll(workload.Running.Select(running => instance.Client.GetMessagesAsync(running.Session.Id, 1, null, false, cancellation)));
        var remoteNow = instance.Link.RemoteNow;
        return registry.Time.GetUtcNow() - (remoteNow - pages.SelectMany(page => page.Messages).Select(message => message.Touched).DefaultIfEmpty(remoteNow).Max());
    }

    private static async Task<IReadOnlyList<Change>> FindChangesAsync(Instance instance, List<SessionWatch> sessions, CancellationToken cancellation)
    {
        var workload = await instance.GetWorkloadAsync(expectRequests: false, cancellation);
        List<Change> changes = [];
        foreach (var session in sessions)
        {
            if (await session.CheckAsync(instance, workload.Of(session.SessionId), cancellation) is { } verdict)
                changes.Add(new(instance, session.SessionId, verdict));
        }

        return changes;
    }
}
