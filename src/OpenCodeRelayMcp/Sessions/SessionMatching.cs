using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>Works out which session a <c>session</c> argument means: an id, the start of one, or words of a title.</summary>
internal static class SessionMatching
{
    private const int MostSearched = 1_000;
    private const int MostNamed = 5;

    /// <param name="query">Null for the latest session.</param>
    /// <param name="worktree">Null to take the latest from the instance's own folder, and to search all of its folders.</param>
    /// <returns>Null if the latest is meant and there is none.</returns>
    public static async Task<Session?> ChooseAsync(
        Instance instance, Worktree? worktree, string? query, CancellationToken cancellation)
    {
        var client = instance.ClientIn(worktree?.Folder);
        if (query is null)
            return worktree is null ? await instance.LatestSessionAsync(cancellation) : await LatestInAsync(instance, worktree, cancellation);

        var place = Describe(instance, worktree);
        var mayBeId = client.LooksLikeSessionId(query);
        if (mayBeId && await client.GetSessionAsync(query, cancellation).UnlessMissing() is { } exact)
        {
            var isInPlace = worktree is null || exact.Directory?.IsWithin(worktree.Directory) == true;
            if (isInPlace || await client.HasMovedAwayAsync(exact, cancellation))
                return exact;
            throw new CallException($"Session {exact.Id} is not {place}. Leave out worktree or session.");
        }

        var sessions = worktree is null
            ? await ListEverywhereAsync(instance, MostSearched, cancellation)
            : await ListInAsync(instance, worktree, MostSearched, cancellation);
        var matches = BestMatches(sessions, query, mayBeId);
        if (matches is [var only])
            return only;

        var quoted = SafeText.Quote(query.OneLine());
        if (matches.Count > 1)
            throw new CallException($"{quoted} matches several sessions {place}: {List(matches)}. Give one id.");
        var advice = sessions.Count == 0 ? "It has none yet; send makes one." : $"The latest are: {List(sessions)}.";
        throw new CallException($"No session {place} matches {quoted}. {advice}");
    }

    /// <summary>The latest sessions of the instance's own folder and its worktrees together.</summary>
    public static async Task<IReadOnlyList<Session>> ListEverywhereAsync(Instance instance, int limit, CancellationToken cancellation)
    {
        var (own, others) = await Concurrently.Both(
            instance.ListSessionsAsync(limit, cancellation), instance.Folders.ListOtherSessionsAsync(limit, cancellation));
        return [.. own.UnionBy(others, session => session.Id).OrderByDescending(session => session.Updated).Take(limit)];
    }

    public static string Describe(Instance instance, Worktree? worktree) =>
        worktree is null ? $"on {instance.Name}" : $"in worktree {worktree.Name.OneLine()} of {instance.Name}";

    private static async Task<Session?> LatestInAsync(Instance instance, Worktree worktree, CancellationToken cancellation) =>
        (await ListInAsync(instance, worktree, 1, cancellation)).ElementAtOrDefault(0);

    /// <summary>Without those of a worktree that was removed from the same place.</summary>
    private static async Task<IReadOnlyList<Session>> ListInAsync(Instance instance, Worktree worktree, int limit, CancellationToken cancellation)
    {
        var byFolder = await Task.WhenAll(worktree.SessionFolders.Select(folder => instance.ClientIn(folder).ListSessionsAsync(limit, cancellation)));
        return [.. byFolder.SelectMany(sessions => sessions).Where(session => !worktree.IsNewerThan(session)).DistinctBy(session => session.Id)];
    }

    private static List<Session> BestMatches(IReadOnlyList<Session> sessions, string query, bool mayBeId)
    {
        Func<Session, bool>[] strictestFirst =
        [
            session => mayBeId && session.Id.StartsWith(query, StringComparison.Ordinal),
            session => session.Title.Equals(query, StringComparison.OrdinalIgnoreCase),
            session => session.Title.HasEveryWord(query),
        ];
        return strictestFirst
            .Select(rule => sessions.Where(rule).ToList())
            .FirstOrDefault(matches => matches.Count > 0, []);
    }

    private static string List(IEnumerable<Session> sessions) =>
        Words.List(sessions.Select(session => $"{session.Id} {SafeText.Quote(session.Title.OneLine(60))}"), MostNamed);
}
