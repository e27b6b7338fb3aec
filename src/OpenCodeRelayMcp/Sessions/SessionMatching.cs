using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>Works out which session a <c>session</c> argument means: an id, the start of one, or words of a title.</summary>
internal static class SessionMatching
{
    private const int MostSearched = 1_000;
    private const int MostNamed = 5;

    /// <param name="query">Null for the latest session.</param>
    /// <returns>Null if the latest is meant and there is none.</returns>
    public static async Task<Session?> ChooseAsync(
        Instance instance, IOpenCode client, string? query, CancellationToken cancellation)
    {
        if (query is null)
            return await instance.LatestSessionAsync(cancellation);
        var mayBeId = client.LooksLikeSessionId(query);
        if (mayBeId && await client.GetSessionAsync(query, cancellation).UnlessMissing() is { } exact)
            return exact;

        var sessions = await instance.ListSessionsAsync(MostSearched, cancellation);
        var matches = BestMatches(sessions, query, mayBeId);
        if (matches is [var only])
            return only;

        var quoted = Words.Quote(query.OneLine());
        if (matches.Count > 1)
            throw new CallException($"{quoted} matches several sessions on {instance.Name}: {List(matches)}. Give one id.");
        var advice = sessions.Count == 0 ? "It has none yet; send makes one." : $"The latest are: {List(sessions)}.";
        throw new CallException($"No session on {instance.Name} matches {quoted}. {advice}");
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
        Words.List(sessions.Select(session => $"{session.Id} {Words.Quote(session.Title.OneLine(60))}"), MostNamed);
}
