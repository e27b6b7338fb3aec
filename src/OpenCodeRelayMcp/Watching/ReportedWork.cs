using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Watching;

/// <summary>
/// What this process has told its caller, so that a watch also reports what happened between two calls.
/// Nothing depends on it: a fresh process watches whatever is busy and reports every pending request.
/// </summary>
internal sealed class ReportedWork
{
    private const int MostRemembered = 10_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<(string Launch, string SessionId), WatchedSession> _leftRunning = [];
    private readonly HashSet<string> _requestIds = [];

    public void NoteLeftRunning(Instance instance, WatchedSession session)
    {
        lock (_lock)
        {
            if (_leftRunning.Count >= MostRemembered)
                _leftRunning.Clear();
            _leftRunning[(instance.Endpoint.Launch, session.SessionId)] = session;
        }
    }

    /// <param name="sessionId">Null for all of the instance's.</param>
    public void NoteEnded(Instance instance, string? sessionId)
    {
        lock (_lock)
        {
            var ended = LeftRunningOn(instance).Where(session => sessionId is null || session.SessionId == sessionId);
            foreach (var session in ended)
                _leftRunning.Remove((instance.Endpoint.Launch, session.SessionId));
        }
    }

    public void NoteRequests(IEnumerable<Request> requests)
    {
        lock (_lock)
        {
            if (_requestIds.Count >= MostRemembered)
                _requestIds.Clear();
            _requestIds.UnionWith(requests.Select(request => request.Id));
        }
    }

    public IReadOnlyList<WatchedSession> LeftRunningOn(Instance instance)
    {
        lock (_lock)
            return [.. _leftRunning.Where(entry => entry.Key.Launch == instance.Endpoint.Launch).Select(entry => entry.Value)];
    }

    public bool HasUnreportedRequest(Work work)
    {
        lock (_lock)
            return work.Requests.Any(request => !_requestIds.Contains(request.Id));
    }
}
