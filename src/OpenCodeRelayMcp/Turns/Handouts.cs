using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>
/// What this process has told its caller, so that a watch also reports what happened between two calls.
/// Nothing depends on it: a fresh process watches whatever is busy and reports every pending request.
/// </summary>
internal sealed class Handouts
{
    private const int MostRemembered = 10_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<(string Launch, string SessionId), Watched> _running = [];
    private readonly HashSet<string> _toldRequests = [];

    public void LeftRunning(Instance instance, Watched session)
    {
        lock (_lock)
        {
            if (_running.Count >= MostRemembered)
                _running.Clear();
            _running[(instance.Endpoint.Launch, session.SessionId)] = session;
        }
    }

    public void Told(IEnumerable<Request> requests)
    {
        lock (_lock)
        {
            if (_toldRequests.Count >= MostRemembered)
                _toldRequests.Clear();
            _toldRequests.UnionWith(requests.Select(request => request.Id));
        }
    }

    /// <param name="sessionId">Null for all of the instance's.</param>
    public void Collected(Instance instance, string? sessionId)
    {
        lock (_lock)
        {
            foreach (var key in _running.Keys.Where(key => key.Launch == instance.Endpoint.Launch && (sessionId is null || key.SessionId == sessionId)).ToList())
                _running.Remove(key);
        }
    }

    public IReadOnlyList<Watched> Of(Instance instance)
    {
        lock (_lock)
            return [.. _running.Where(entry => entry.Key.Launch == instance.Endpoint.Launch).Select(entry => entry.Value)];
    }

    public bool HasUntold(Work work)
    {
        lock (_lock)
            return work.Requests.Any(request => !_toldRequests.Contains(request.Id));
    }
}
