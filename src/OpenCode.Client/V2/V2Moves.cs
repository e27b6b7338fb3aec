using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>
/// Which folders each session has been in. That holds for as long as it stays where it is, so it is asked once for all
/// the clients of a server.
/// </summary>
internal sealed class V2Moves(FolderLink link)
{
    private readonly RecentMap<SessionPlace, Task<List<string>>> _earlierFolders = new(2_000);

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
        if (_earlierFolders.TryGet(session, out var known) && !known.IsFaulted)
            return known;
        var asking = AskAsync(session.Id);
        _earlierFolders.Set(session, asking);
        return asking;
    }

    // Others may be waiting for the same answer, so no one caller can cancel it.
    private async Task<List<string>> AskAsync(string sessionId)
    {
        var moves = await link.GetAsync(V2Routes.Moves, [sessionId], CancellationToken.None).UnlessMissing();
        return [.. (moves?.Data ?? []).Select(move => move.Previous?.Location.Directory).OfType<string>()];
    }
}
