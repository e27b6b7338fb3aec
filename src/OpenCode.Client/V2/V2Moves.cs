using System.Collections.Concurrent;
using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>
/// Which folders each session has been in. That holds for as long as it stays where it is, so it is asked once for all
/// the clients of a server.
/// </summary>
internal sealed class V2Moves(FolderLink link)
{
    private const int MostRemembered = 2_000;

    private readonly ConcurrentDictionary<SessionPlace, Task<List<string>>> _earlierFolders = new(concurrencyLevel: 1, capacity: 1);

    public async Task<bool> HasBeenInAsync(SessionPlace session, string folder, CancellationToken cancellation) =>
        (await AskOnce(session).WaitAsync(cancellation)).Contains(folder);

    /// <summary>For sessions that will probably be asked about a round trip later.</summary>
    public void AskAhead(IEnumerable<SessionPlace> sessions)
    {
        foreach (var session in sessions)
            _ = AskOnce(session);
    }

    private Task<List<string>> AskOnce(SessionPlace session)
    {
        if (_earlierFolders.TryGetValue(session, out var known) && !known.IsFaulted)
            return known;
        if (_earlierFolders.Count >= MostRemembered)
            _earlierFolders.Clear();
        return _earlierFolders[session] = AskAsync(session.Id);
    }

    // Others may be waiting for the same answer, so no one caller can cancel it.
    private async Task<List<string>> AskAsync(string sessionId)
    {
        var moves = await link.GetAsync(V2Routes.Moves, [sessionId], CancellationToken.None).UnlessMissing();
        return [.. (moves?.Data ?? []).Select(move => move.Previous?.Location.Directory).OfType<string>()];
    }
}
