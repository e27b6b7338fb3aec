using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

/// <summary>Finds out what the server is doing. It keeps busy sessions and requests for each folder apart.</summary>
internal sealed class V1Activity(FolderLink link, FolderScope scope)
{
    private volatile string?[] _lastBusyFolders = [];

    /// <returns>Its requests may include some that nothing waits on any more.</returns>
    public async Task<Activity> ReadAsync(bool expectRequests, CancellationToken cancellation)
    {
        // Of many folders most are idle, so only those that were busy last time are asked for requests at once.
        bool ExpectsIn(string? folder) => expectRequests && _lastBusyFolders.Contains(folder);
        var (own, others) = await Concurrently.Both(
            ReadAsync(null, expectRequests, cancellation),
            Task.WhenAll(scope.OthersInUse().Select(folder => ReadAsync(folder, ExpectsIn(folder), cancellation).UnlessFolderFails())));

        Activity[] all = [own, .. others.OfType<Activity>()];
        BusySession[] busy = [.. all.SelectMany(activity => activity.Busy)];
        _lastBusyFolders = Array.ConvertAll(busy, session => session.OtherFolder);
        return new(busy, [.. all.SelectMany(activity => activity.Requests)]);
    }

    private async Task<Activity> ReadAsync(string? otherFolder, bool expectRequests, CancellationToken cancellation)
    {
        var (statuses, early) = await Concurrently.Both(
            link.In(otherFolder).GetAsync(V1Routes.Status, cancellation),
            expectRequests ? ListRequestsAsync(otherFolder, cancellation) : Task.FromResult<Request[]>([]));
        var busy = statuses
            .Where(entry => entry.Value.Type != "idle")
            .Select(entry => entry.Value.ToBusy(entry.Key) with { OtherFolder = otherFolder })
            .ToList();
        return new(busy, expectRequests || busy.Count == 0 ? early : await ListRequestsAsync(otherFolder, cancellation));
    }

    private async Task<Request[]> ListRequestsAsync(string? otherFolder, CancellationToken cancellation)
    {
        var there = link.In(otherFolder);
        var (permissions, questions) = await Concurrently.Both(
            there.GetAsync(V1Routes.Permissions, cancellation), there.GetAsync(V1Routes.Questions, cancellation));
        var requests = permissions.Select(V1Mapping.ToRequest).Concat(questions.Select(V1Mapping.ToRequest));
        return [.. requests.Select(request => request with { OtherFolder = otherFolder })];
    }
}
