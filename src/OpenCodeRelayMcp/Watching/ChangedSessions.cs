using OpenCode.Client;

namespace OpenCodeRelayMcp.Watching;

/// <summary>
/// Finds the sessions of a machine that have changed since it last looked. That shows a turn which began and ended
/// with no event heard, as during a cut, and costs one small request while nothing happens.
/// </summary>
internal sealed class ChangedSessions
{
    private const int FirstPage = 2;
    private const int LargestPage = 200;

    private readonly RecentMap<(string Id, DateTimeOffset Updated), bool> _seen = new(LargestPage * 5);

    /// <param name="since">Anything older counts as unchanged. By the clock of OpenCode's machine.</param>
    public async Task<List<Session>> FindAsync(IOpenCode client, DateTimeOffset since, CancellationToken cancellation)
    {
        for (var limit = FirstPage; ; limit *= 10)
        {
            var newest = await client.Folders.ListAllSessionsAsync(limit, cancellation);
            var changed = newest.Where(session => session.Updated > since && !_seen.Has((session.Id, session.Updated))).ToList();
            if (changed.Count == limit && limit < LargestPage)
                continue;
            changed.ForEach(session => _seen.Set((session.Id, session.Updated), true));
            return changed;
        }
    }
}
