using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>A session as it was found, on the instance that is running it if any is.</summary>
/// <param name="Workload">Of that instance.</param>
internal sealed record OpenSession(Session Session, MessagePage NewestPage, Workload Workload)
{
    public Work Work => Workload.Of(Session.Id);

    /// <summary>Its last turn, if that has no ending and no connected instance is running it.</summary>
    public Turn? LooseEnd { get; init; }

    /// <summary>It began in the instance's directory, and works in another now.</summary>
    public bool HasMovedAway { get; init; }

    public IReadOnlyList<Todo> Todos { get; init; } = [];

    /// <summary>A sibling instance that could be running it and did not answer.</summary>
    public string? SilentSibling { get; init; }

    public History History(IOpenCode client, int pageSize = 10, bool withToolOutput = false) =>
        new(client, Session.Id, pageSize) { NewestPage = NewestPage, WithToolOutput = withToolOutput };
}

/// <summary>Finds the session that a call means, in one round trip when it is the one that was meant last time.</summary>
internal sealed class SessionFinder(Tether tether, Siblings siblings)
{
    private const int MostSearched = 1_000;

    public int PageSize { get; init; } = 2;

    public bool WithToolOutput { get; init; }

    /// <summary>Also fetches what only a reader needs: pending requests at once, and to-dos.</summary>
    public bool ForDisplay { get; init; }

    /// <summary>Subscribes in the same round trip.</summary>
    public EventFeed? Feed { get; init; }

    /// <param name="query">Null for the default session.</param>
    /// <returns>Null if the instance has no session yet.</returns>
    public async Task<OpenSession?> FindAsync(string? query)
    {
        var found = await tether.RetryAsync(instance => instance.AskAsync(client => LookAsync(instance, client, query), tether.Token));
        tether.Pin(tether.Instance);
        if (found?.LooseEnd is null)
            return found;

        var (owner, workload, silent) = await tether.RetryAsync(instance =>
            siblings.FindAsync(instance, theirs => theirs.Of(found.Session.Id).IsAnythingRunning, tether.Token));
        if (owner is null || workload is null)
            return found with { SilentSibling = silent?.Name };
        tether.Pin(owner);
        return found with { Workload = workload, LooseEnd = null };
    }

    private async Task<OpenSession?> LookAsync(Instance instance, IOpenCode client, string? query)
    {
        _ = Feed?.ListenAsync(client);
        var guess = query is null ? instance.LatestSessionId : client.LooksLikeSessionId(query) ? query : null;
        var (session, workload, guessed) = await Concurrently.All(
            ChooseAsync(instance, client, query),
            instance.GetWorkloadAsync(ForDisplay, tether.Token),
            guess is null ? Task.FromResult<Contents?>(null) : ContentsAsync(client, guess).UnlessMissing());
        if (session is null)
            return null;
        instance.Lineage.Learn(session);
        var contents = (session.Id == guess ? guessed : null) ?? await ContentsAsync(client, session.Id);
        var afterMove = await instance.GetWorkloadIfMovedAsync(session, tether.Token);
        var open = new OpenSession(session, contents.NewestPage, afterMove ?? workload) { Todos = contents.Todos, HasMovedAway = afterMove is not null };
        return open with { LooseEnd = await FindLooseEndAsync(client, open) };
    }

    private async Task<Turn?> FindLooseEndAsync(IOpenCode client, OpenSession open)
    {
        if (open.Work.IsAnythingRunning)
            return null;

        // The newest page nearly always shows an ending, which spares reading back to the turn's start.
        var newest = open.NewestPage.Messages.FirstOrDefault(message => message.Kind != MessageKind.Notice);
        if (newest is not null && (newest.RefusedCall is not null || client.TurnRules.RoleOf([newest], 0) == TurnRole.Ends))
            return null;
        var turn = await open.History(client).LatestTurnAsync(Position.NewestOf(open.Session), tether.Token);
        return turn is { HasEnded: false } ? turn : null;
    }

    private async Task<Contents> ContentsAsync(IOpenCode client, string sessionId)
    {
        var (page, todos) = await Concurrently.Both(
            client.GetMessagesAsync(sessionId, Math.Min(PageSize, 100), null, WithToolOutput, tether.Token),
            ForDisplay ? client.GetTodosAsync(sessionId, tether.Token) : Task.FromResult<IReadOnlyList<Todo>>([]));
        return new(page, todos);
    }

    private async Task<Session?> ChooseAsync(Instance instance, IOpenCode client, string? query)
    {
        if (query is null)
            return await instance.ListSessionsAsync(1, tether.Token) is [var latest, ..] ? latest : null;
        if (client.LooksLikeSessionId(query) && await client.GetSessionAsync(query, tether.Token).UnlessMissing() is { } exact)
            return exact;

        var sessions = await instance.ListSessionsAsync(MostSearched, tether.Token);
        Func<Session, bool>[] rules =
        [
            session => client.LooksLikeSessionId(query) && session.Id.StartsWith(query, StringComparison.Ordinal),
            session => session.Title.Equals(query, StringComparison.OrdinalIgnoreCase),
            session => session.Title.HasEveryWord(query),
        ];
        return rules.Select(rule => sessions.Where(rule).ToList()).FirstOrDefault(matches => matches.Count > 0) switch
        {
            [var only] => only,
            { } several => throw new CallException($"{Words.Quote(query.OneLine())} matches several sessions on {instance.Name}: {Describe(several)}. Give one id."),
            null => throw new CallException(
                $"No session on {instance.Name} matches {Words.Quote(query.OneLine())}. "
                + (sessions.Count == 0 ? "It has none yet; send makes one." : $"The latest are: {Describe(sessions)}.")),
        };
    }

    private static string Describe(IEnumerable<Session> sessions) =>
        Words.List(sessions.Select(session => $"{session.Id} {Words.Quote(session.Title.OneLine(60))}"), 5);

    private sealed record Contents(MessagePage NewestPage, IReadOnlyList<Todo> Todos);
}
