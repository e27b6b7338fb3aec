using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Which session is whose subagent. A session's parent never changes, so each is asked for once.</summary>
internal sealed class SessionAncestry
{
    private const int Deepest = 32;

    private readonly RecentMap<string, string?> _parents = new(2_000);

    public void Learn(Session session) => _parents.Set(session.Id, session.ParentId);

    public async Task<Workload> ArrangeAsync(Activity activity, IOpenCode client, CancellationToken cancellation)
    {
        var sessions = activity.Busy.Select(async busy => new RunningSession(busy, await ListAsync(busy.Id, client, cancellation)));
        var jobs = activity.Jobs.Select(async job => new RunningJob(job, await ListAsync(job.SessionId, client, cancellation)));
        var (runningSessions, runningJobs) = await Concurrently.Both(Task.WhenAll(sessions), Task.WhenAll(jobs));
        return new(runningSessions, activity.Requests, runningJobs);
    }

    /// <returns>The session's own id, then its parent's, up to the root.</returns>
    private async Task<IReadOnlyList<string>> ListAsync(string sessionId, IOpenCode client, CancellationToken cancellation)
    {
        List<string> ancestry = [];
        for (var id = sessionId; id is not null && ancestry.Count < Deepest; id = await ParentOfAsync(id, client, cancellation))
            ancestry.Add(id);
        return ancestry;
    }

    private async Task<string?> ParentOfAsync(string sessionId, IOpenCode client, CancellationToken cancellation)
    {
        if (_parents.TryGet(sessionId, out var parent))
            return parent;
        if (await client.GetSessionAsync(sessionId, cancellation).UnlessMissing() is not { } session)
            return null;
        Learn(session);
        return session.ParentId;
    }
}
