using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Listing;

/// <summary>
/// What this process has told its caller, so that a wait also reports what happened between two calls.
/// Nothing depends on it: a fresh process waits for whatever is busy and reports every pending request.
/// </summary>
internal sealed class ReportedWork
{
    private readonly RecentMap<(string Launch, string SessionId), AwaitedSession> _leftRunning = new(10_000);
    private readonly RecentMap<string, bool> _requestIds = new(10_000);

    public void NoteLeftRunning(Instance instance, AwaitedSession session) => _leftRunning.Set((instance.Endpoint.Launch, session.SessionId), session);

    /// <param name="sessionId">Null for all of the instance's.</param>
    public void NoteEnded(Instance instance, string? sessionId)
    {
        foreach (var session in LeftRunningOn(instance).Where(session => sessionId is null || session.SessionId == sessionId))
            _leftRunning.Remove((instance.Endpoint.Launch, session.SessionId));
    }

    public void NoteRequests(IEnumerable<Request> requests)
    {
        foreach (var request in requests)
            _requestIds.Set(request.Id, true);
    }

    public IEnumerable<AwaitedSession> LeftRunningOn(Instance instance) =>
        _leftRunning.Entries.Where(entry => entry.Key.Launch == instance.Endpoint.Launch).Select(entry => entry.Value);

    public bool HasShown(Request request) => _requestIds.Has(request.Id);
}
