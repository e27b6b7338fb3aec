using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Monitoring;

/// <summary>What <c>watch</c> knows of one instance between looks: its sessions, and how long each request has waited.</summary>
internal sealed class InstanceMonitor(string name, Hints hints, Announcements announcements, TimeProvider time)
{
    private const int MostIdleSessions = 50;

    private static readonly TimeSpan WhileSettling = TimeSpan.FromMilliseconds(500);

    private readonly Dictionary<string, SessionMonitor> _sessions = [];

    /// <summary>By request id: when its alert is due, or null once that is made.</summary>
    private Dictionary<string, DateTimeOffset?> _requests = [];

    private string _name = name;

    /// <summary>Turns that had ended by then are old. By the clock of OpenCode's machine.</summary>
    public DateTimeOffset Since { get; set; }

    public bool IsRunning => _sessions.Values.Any(session => session.IsRunning);

    public bool HasWorkToCheck => _requests.Count > 0 || _sessions.Values.Any(session => session.NeedsCheck);

    /// <summary>When it must be looked at, though no event may say so. Null if never.</summary>
    public DateTimeOffset? Due { get; private set; }

    public void NoteChanged(Session session) => Track(session).NoteChanged(session);

    /// <param name="outage">The same for one outage of one server.</param>
    public void NoteLinkLost(string outage, TimeSpan downFor, string reason)
    {
        var running = _sessions.Values.Where(session => session.IsRunning).ToList();
        running.ForEach(session => session.NoteLinkLost());
        if (running is [var first, ..])
        {
            var verdict = new Verdict(OutcomeKind.LinkLost, reason);
            announcements.Add(new(AlertKind.LinkLost, $"{outage} {_name}", _name, downFor) { Session = first.Session, Verdict = verdict });
        }
    }

    public async Task LookAsync(Instance instance, bool searchesWorktrees, CancellationToken cancellation)
    {
        _name = instance.Name;
        foreach (var session in _sessions.Values.Where(session => hints.TakeRanHere(session.Session.Id)))
            session.NoteRanHere();
        var workload = await instance.GetWorkloadAsync(expectRequests: searchesWorktrees, cancellation);
        foreach (var work in workload.ByRoot.Where(work => work.IsAnythingRunning))
        {
            var session = _sessions.GetValueOrDefault(work.SessionId)?.Session
                ?? await instance.Client.GetSessionAsync(work.SessionId, cancellation).UnlessMissing();
            if (session is not null)
                NoteChanged(session);
        }

        foreach (var session in _sessions.Values.Where(session => session.NeedsCheck).ToList())
            await CheckAsync(session, instance, workload, cancellation);

        // After a cut, the turns that ended meanwhile go first, so that the last push tells how things stand.
        NoteRequests(instance, workload);

        var settles = _sessions.Values.Any(session => session.IsSettling) ? time.GetUtcNow() + WhileSettling : (DateTimeOffset?)null;
        Due = _requests.Values.Append(settles).Min();
        var idle = _sessions.Values.Where(session => !session.NeedsCheck).OrderByDescending(session => session.Session.Updated);
        foreach (var oldest in idle.Skip(MostIdleSessions).ToList())
            Forget(oldest.Session);
    }

    private SessionMonitor Track(Session session) =>
        _sessions.TryGetValue(session.Id, out var known) ? known : _sessions[session.Id] = new(session, Since, announcements, time);

    private void Forget(Session session)
    {
        _sessions.Remove(session.Id);

        // If it is used again, its earlier turns must count as old.
        Since = session.Updated > Since ? session.Updated : Since;
    }

    private async Task CheckAsync(SessionMonitor session, Instance instance, Workload workload, CancellationToken cancellation)
    {
        try
        {
            await session.CheckAsync(instance, workload.Of(session.Session.Id), cancellation);
        }
        catch (OpenCodeException failure) when (failure.IsRefusal || failure.Fault == Fault.TooLarge)
        {
            // It was deleted or cannot be read, which must not stop the others from being watched.
            _sessions.Remove(session.Session.Id);
        }
    }

    private void NoteRequests(Instance instance, Workload workload)
    {
        var now = time.GetUtcNow();
        Dictionary<string, DateTimeOffset?> pending = [];
        foreach (var request in workload.Requests.DistinctBy(request => request.Id))
        {
            var due = _requests.GetValueOrDefault(request.Id, now + announcements.Threshold);
            pending[request.Id] = due <= now ? null : due;
            if (due is not { } passed || passed > now)
                continue;
            var root = workload.AncestryOf(request.SessionId) is [.., var id] ? _sessions.GetValueOrDefault(id)?.Session : null;
            announcements.Add(new(AlertKind.Waiting, request.Id, instance.Name, announcements.Threshold + (now - passed))
            {
                Session = root,
                Worktree = instance.Folders.WorktreeAt(root?.Directory),
                Request = request,
            });
        }

        _requests = pending;
    }
}
