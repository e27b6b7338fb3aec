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
    private readonly HashSet<(string Launch, string SessionId)> _running = [];
    private readonly HashSet<string> _toldRequests = [];

    public void LeftRunning(Instance instance, string sessionId) => Remember(_running, (instance.Endpoint.Launch, sessionId));

    public void Told(IEnumerable<Request> requests)
    {
        foreach (var request in requests)
            Remember(_toldRequests, request.Id);
    }

    /// <param name="sessionId">Null for all of the instance's.</param>
    public void Collected(Instance instance, string? sessionId)
    {
        lock (_lock)
            _running.RemoveWhere(entry => entry.Launch == instance.Endpoint.Launch && (sessionId is null || entry.SessionId == sessionId));
    }

    public IReadOnlyList<string> Of(Instance instance)
    {
        lock (_lock)
            return [.. _running.Where(entry => entry.Launch == instance.Endpoint.Launch).Select(entry => entry.SessionId)];
    }

    public bool HasUntold(Work work)
    {
        lock (_lock)
            return work.Requests.Any(request => !_toldRequests.Contains(request.Id));
    }

    private void Remember<T>(HashSet<T> memory, T item)
    {
        lock (_lock)
        {
            if (memory.Count >= MostRemembered)
                memory.Clear();
            memory.Add(item);
        }
    }
}
