using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

/// <summary>Finds out what the server is doing. It keeps busy sessions and requests for each folder apart.</summary>
internal sealed class V1Activity(FolderLink link, FolderScope scope)
{
    /// <summary>Null stands for the client's own, which counts until the first reading.</summary>
    private volatile string?[] _lastBusyFolders = [null];

    /// <returns>Its requests may include some that nothing waits on any more.</returns>
    public async Task<Activity> ReadAsync(CancellationToken cancellation)
    {
        var (own, others) = await Concurrently.Both(
            ReadAsync(null, cancellation), Task.WhenAll(scope.OthersInUse().Select(ReadUnlessBrokenAsync)));
        Activity[] all = [own, .. others.OfType<Activity>()];
        BusySession[] busy = [.. all.SelectMany(activity => activity.Busy)];
        _lastBusyFolders = Array.ConvertAll(busy, session => session.OtherFolder);
        return new(busy, [.. all.SelectMany(activity => activity.Requests)]);

        // Passing over a folder where a turn was running would make that turn seem to have stopped.
        Task<Activity?> ReadUnlessBrokenAsync(string folder) => ReadAsync(folder, cancellation)
            .Unless(failure => failure.IsFolderFault && !(failure.IsServerError && _lastBusyFolders.Contains(folder)));
    }

    private async Task<Activity> ReadAsync(string? otherFolder, CancellationToken cancellation)
    {
        // Only a busy session has requests, so a folder that was busy last time is asked for them in the same round trip.
        var asksAtOnce = _lastBusyFolders.Contains(otherFolder);
        var (statuses, early) = await Concurrently.Both(
            link.In(otherFolder).GetAsync(V1Routes.Status, cancellation),
            asksAtOnce ? ListRequestsAsync(otherFolder, cancellation) : Task.FromResult<Request[]>([]));
        var busy = statuses
            .Where(entry => entry.Value.Type != "idle")
            .Select(entry => entry.Value.ToBusy(entry.Key) with { OtherFolder = otherFolder })
            .ToList();
        return new(busy, asksAtOnce || busy.Count == 0 ? early : await ListRequestsAsync(otherFolder, cancellation));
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
