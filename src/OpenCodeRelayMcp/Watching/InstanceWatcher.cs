using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Watching;

/// <summary>What <c>watch</c> knows of one instance between looks: its sessions, and how long each request has waited.</summary>
internal sealed partial class InstanceWatcher(string name, Hints hints, Announcements announcements, InstanceRegistry registry)
{
    private const int MostIdleSessions = 50;

    /// <summary>After so many failed looks in a row, the slow poll tries again.</summary>
    private const int MostPromptRetries = 10;

    private readonly Backoff _retries = new(TimeSpan.FromMilliseconds(200), TimeSpan.FromSeconds(10));
    private readonly Dictionary<string, SessionWatcher> _sessions = [];

    /// <summary>By request id: when its alert is due, or null once that is made.</summary>
    private Dictionary<string, DateTimeOffset?> _requests = [];

    private string _name = name;

    /// <summary>Turns that had ended by then are old. By the clock of OpenCode's machine.</summary>
    public DateTimeOffset Since { get; set; }

    public bool IsRunning => _sessions.Values.Any(session => session.IsRunning);

    public bool HasWorkToCheck => Due is not null || _requests.Count > 0 || _sessions.Values.Any(session => session.NeedsCheck);

    /// <summary>When it must be looked at, though no event may say so. Null if never.</summary>
    public DateTimeOffset? Due { get; private set; }

    private DateTimeOffset Now => registry.Time.GetUtcNow();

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

    /// <summary>What OpenCode turns down is logged and asked again, and holds up no other session or project.</summary>
    public async Task LookAsync(Instance instance, bool searchesWorktrees, CancellationToken cancellation)
    {
        _name = instance.Name;
        try
        {
            await CheckWorkAsync(instance, searchesWorktrees, cancellation);
            _retries.Reset();
        }
        catch (OpenCodeException failure) when (failure.IsFolderFault)
        {
            if (_retries.Count == 0)
                LogFailed(registry.Logger, _name, failure.Message);
            Due = _retries.Count < MostPromptRetries ? Now + _retries.Next() : null;
        }
    }

    private async Task CheckWorkAsync(Instance instance, bool searchesWorktrees, CancellationToken cancellation)
    {
        foreach (var session in _sessions.Values)
            session.Hear(hints.Take(session.Session.Id));
        var workload = await (searchesWorktrees ? instance.FindAllWorkAsync(cancellation) : instance.GetWorkloadAsync(cancellation));
        foreach (var work in workload.ByRoot.Where(work => work.IsAnythingRunning && !_sessions.ContainsKey(work.SessionId)))
        {
            if (await instance.Client.GetSessionAsync(work.SessionId, cancellation).UnlessMissing() is { } session)
                NoteChanged(session);
        }

        OpenCodeException? refusal = null;
        foreach (var (id, session) in _sessions.ToList())
        {
            try
            {
                await session.CheckAsync(instance, workload.Of(id), cancellation);
            }
            catch (OpenCodeException failure) when (failure.Fault is Fault.NotFound or Fault.TooLarge)
            {
                // It was deleted, or can never be read.
                _sessions.Remove(id);
            }
            catch (OpenCodeException failure) when (failure.IsFolderFault)
            {
                refusal = failure;
            }
        }

        // After a cut, the turns that ended meanwhile go first, so that the last push tells how things stand.
        NoteRequests(instance, workload);
        Due = _requests.Values.Append(Now + _sessions.Values.Min(session => session.LookAgainIn)).Min();
        var idle = _sessions.Values.Where(session => !session.NeedsCheck).OrderByDescending(session => session.Session.Updated);
        foreach (var oldest in idle.Skip(MostIdleSessions).ToList())
            Forget(oldest.Session);
        if (refusal is not null)
            throw refusal;
    }

    private SessionWatcher Track(Session session) =>
        _sessions.TryGetValue(session.Id, out var known) ? known : _sessions[session.Id] = new(session, Since, announcements, registry);

    private void Forget(Session session)
    {
        _sessions.Remove(session.Id);

        // If it is used again, its earlier turns must count as old.
        Since = session.Updated > Since ? session.Updated : Since;
    }

    private void NoteRequests(Instance instance, Workload workload)
    {
        var now = Now;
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

    [LoggerMessage(LogLevel.Warning, "A look at {Name} failed, and will be made again: {Reason}")]
    public static partial void LogFailed(ILogger logger, string name, string reason);
}
