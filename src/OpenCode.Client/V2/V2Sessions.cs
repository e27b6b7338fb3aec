using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>
/// Lists the sessions of the server's own directory, and those that moved out of it. OpenCode lists a session only
/// under the directory that it is in now, so the others are found among all of the machine's sessions.
/// </summary>
internal sealed class V2Sessions(FolderLink link, FolderScope scope, V2Moves moves)
{
    private const int MostSearched = 100;

    /// <summary>Each costs a request. Sessions of the same project, as in its worktrees, are not limited by this.</summary>
    private const int MostFromOtherProjects = 10;

    private volatile Search? _lastSearch;

    /// <param name="home">The server's own directory.</param>
    public async Task<IReadOnlyList<Session>> ListAsync(string home, int limit, CancellationToken cancellation)
    {
        if (limit == 1)
            return await FindLatestAsync(home, cancellation) is { } latest ? [latest.ToSession()] : [];

        var (own, all) = await Concurrently.Both(NewestAsync(home, limit, cancellation), NewestAsync(null, MostSearched, cancellation));
        var oldestShown = own.Count < limit ? 0 : own[^1].Time.Updated;
        var recentEnough = all.Where(session => session.Time.Updated > oldestShown);
        var moved = await MovedAwayAsync(home, recentEnough, own.FirstOrDefault()?.ProjectID, cancellation);
        return [.. own.Concat(moved).OrderByDescending(session => session.Time.Updated).Take(limit).Select(V2Mapping.ToSession)];
    }

    public async Task<bool> HasMovedAwayAsync(
        string home, string sessionId, string? directory, CancellationToken cancellation)
    {
        if (directory is null || directory == home)
            return false;
        return await moves.HasBeenInAsync(new(sessionId, directory), home, cancellation);
    }

    private async Task<SessionWire?> FindLatestAsync(string home, CancellationToken cancellation)
    {
        // While the machine's newest session is ours, one small request is enough.
        var last = _lastSearch;
        var asked = last switch
        {
            null => MostFromOtherProjects,
            { OursWasNewest: true } => 1,
            _ => 2,
        };
        var everywhere = NewestAsync(null, asked, cancellation);
        if (last is null)
            moves.AskAhead(scope.LatestElsewhere().Take(MostFromOtherProjects));
        if (last is { OursWasNewest: true } && IsOursNewest(await everywhere, home))
            return (await everywhere).FirstOrDefault();

        var (newest, own, earlierFind) = await Concurrently.All(everywhere, NewestAsync(home, 1, cancellation), RefreshAsync(home, last?.Found, cancellation));
        var best = own.Append(earlierFind).MaxBy(UpdatedAt);

        // The last search still holds for what has not changed since, unless its result has been deleted or archived.
        var searchedUpTo = last is not null && UpdatedAt(best) >= UpdatedAt(last.Found) ? last.NewestSeen : 0;
        var floor = Math.Max(searchedUpTo, UpdatedAt(best));
        if (newest.Count == asked && newest.TrueForAll(session => UpdatedAt(session) > floor))
            newest = await NewestAsync(null, MostSearched, cancellation);
        var unsearched = newest.Where(session => UpdatedAt(session) > floor);
        var moved = await MovedAwayAsync(home, unsearched, own.FirstOrDefault()?.ProjectID, cancellation);

        var found = moved.Append(best).MaxBy(UpdatedAt);
        _lastSearch = new(found, UpdatedAt(newest.FirstOrDefault()), IsOursNewest(newest, home));
        return found;
    }

    private static bool IsOursNewest(List<SessionWire> newest, string home) =>
        newest.Count == 0 || newest[0].Location?.Directory == home;

    private static double UpdatedAt(SessionWire? session) => session?.Time.Updated ?? 0;

    /// <returns>Null unless it is a session that moved away and can still be listed.</returns>
    private async Task<SessionWire?> RefreshAsync(string home, SessionWire? session, CancellationToken cancellation)
    {
        if (session is null || session.Location?.Directory == home)
            return null;
        var fresh = await link.GetAsync(V2Routes.Session, [session.Id], cancellation).UnlessMissing();
        return fresh?.Data is { Time.Archived: null } open ? open : null;
    }

    private async Task<List<SessionWire>> MovedAwayAsync(
        string home, IEnumerable<SessionWire> sessions, string? projectId, CancellationToken cancellation)
    {
        var elsewhere = sessions.Where(session => session.Location?.Directory != home).ToList();
        if (elsewhere.Count > MostFromOtherProjects)
        {
            projectId ??= (await link.GetAsync(V2Routes.OwnProject, cancellation)).Project.Id;
            elsewhere = [.. elsewhere.Where((session, rank) => rank < MostFromOtherProjects || session.ProjectID == projectId)];
        }

        var hasMoved = await Task.WhenAll(elsewhere.Select(session => HasMovedAwayAsync(home, session.Id, session.Location?.Directory, cancellation)));
        return [.. elsewhere.Where((_, index) => hasMoved[index])];
    }

    private async Task<List<SessionWire>> NewestAsync(string? directory, int limit, CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.Sessions, [directory, limit], cancellation)).Data;

    /// <param name="NewestSeen">When the machine's newest session had been updated.</param>
    private sealed record Search(SessionWire? Found, double NewestSeen, bool OursWasNewest);
}
