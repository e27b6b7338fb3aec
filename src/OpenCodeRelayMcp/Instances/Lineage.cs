using System.Collections.Concurrent;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Which session is whose subagent. A session's parent never changes, so each is asked for once.</summary>
internal sealed class Lineage
{
    private const int MostRemembered = 2_000;
    private const int Deepest = 32;

    private readonly ConcurrentDictionary<string, string?> _parents = new(concurrencyLevel: 1, capacity: 1);

    public void Learn(Session session)
    {
        if (_parents.Count >= MostRemembered)
            _parents.Clear();
        _parents[session.Id] = session.ParentId;
    }

    public async Task<Workload> ArrangeAsync(Activity activity, IOpenCode client, CancellationToken cancellation)
    {
        var (sessions, jobs) = await Concurrently.Both(
            Task.WhenAll(activity.Busy.Select(async busy => new RunningSession(busy, await ChainAsync(busy.Id, client, cancellation)))),
            Task.WhenAll(activity.Jobs.Select(async job => new RunningJob(job, await ChainAsync(job.SessionId, client, cancellation)))));
        return new(sessions, activity.Requests, jobs);
    }

    private async Task<IReadOnlyList<string>> ChainAsync(string sessionId, IOpenCode client, CancellationToken cancellation)
    {
        List<string> chain = [];
        for (var id = sessionId; id is not null && chain.Count < Deepest;)
        {
            chain.Add(id);
            if (!_parents.TryGetValue(id, out var parent) && await client.GetSessionAsync(id, cancellation).UnlessMissing() is { } session)
            {
                Learn(session);
                parent = session.ParentId;
            }

            id = parent;
        }

        return chain;
    }
}
