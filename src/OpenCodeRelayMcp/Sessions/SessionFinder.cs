using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>
/// Opens the session that a call means, and pins the connection to the launch that has it. That takes one round trip
/// when it is the session that was meant last time.
/// </summary>
internal sealed class SessionFinder(InstanceConnection connection)
{
    public int PageSize { get; init; } = 2;

    public bool WithToolOutput { get; init; }

    /// <summary>Also fetches what only a reader needs: pending requests at once, and to-dos.</summary>
    public bool ForDisplay { get; init; }

    /// <summary>Subscribes to events in the same round trip, for a call that will follow a turn.</summary>
    public bool Listens { get; init; }

    private CancellationToken Token => connection.Token;

    public static CallException NoSessionYet(InstanceConnection connection) =>
        new($"{Describe(connection)} has no session yet. Send it a message to start one.");

    /// <summary>Where a call looks for its session, as the subject of a sentence.</summary>
    public static string Describe(InstanceConnection connection) => connection.NamedWorktree is { } worktree
        ? $"Worktree {worktree.Name.OneLine()} of {connection.Instance.Name}"
        : connection.Instance.Name;

    /// <param name="query">Null for the default session.</param>
    /// <returns>Null if the instance has no session yet.</returns>
    public async Task<OpenSession?> FindAsync(string? query)
    {
        var found = await connection.RetryAsync(instance =>
            instance.AskAsync(client => OpenAsync(instance, client, query), Token));
        connection.Pin(connection.Instance);
        return found?.UnfinishedTurn is null ? found : await MoveToSiblingThatRunsAsync(found);
    }

    public async Task<OpenSession> FindExistingAsync(string? query) =>
        await FindAsync(query) ?? throw NoSessionYet(connection);

    private async Task<OpenSession> MoveToSiblingThatRunsAsync(OpenSession open)
    {
        var siblings = new SiblingInstances(connection);
        var search = await siblings.FindAsync(theirs => theirs.Of(open.Session.Id).IsAnythingRunning);
        if (search is not { Owner: { } owner, Workload: { } workload })
            return open with { SilentSibling = search.Silent?.Name };
        connection.Pin(owner);
        connection.WorkIn(workload.Of(open.Session.Id).OtherFolder);
        return open with { Workload = workload, UnfinishedTurn = null };
    }

    private async Task<OpenSession?> OpenAsync(Instance instance, IOpenCode client, string? query)
    {
        if (Listens)
            _ = connection.Events.ListenAsync(connection.Client);
        var guessedId = GuessId(instance, client, query);
        var (session, workload, guessedContents) = await Concurrently.All(
            SessionMatching.ChooseAsync(instance, connection.NamedWorktree, query, Token),
            instance.GetWorkloadAsync(expectRequests: ForDisplay, Token),
            TryReadContentsAsync(client, guessedId));
        if (session is null)
            return null;

        instance.Ancestry.Learn(session);
        var contents = session.Id == guessedId ? guessedContents : null;
        contents ??= await ReadContentsAsync(client, session.Id);
        var open = await EnterFolderAsync(
            instance, new(session, contents.NewestPage, workload) { Todos = contents.Todos, Held = contents.Held });
        return open with { UnfinishedTurn = await FindUnfinishedTurnAsync(client, open) };
    }

    /// <summary>The first reading of the workload covered only the folders that were known to be in use.</summary>
    private async Task<OpenSession> EnterFolderAsync(Instance instance, OpenSession open)
    {
        if (open.Session.Directory is not { } folder || folder == instance.Directory)
        {
            connection.WorkIn(null);
            return open;
        }

        var wasCovered = folder == connection.Folder;
        var hasMovedAway = await instance.ClientIn(connection.NamedWorktree?.Folder).HasMovedAwayAsync(open.Session, Token);
        var isReached = wasCovered || await instance.Folders.ReachesAsync(folder, Token);
        if (!isReached && !hasMovedAway)
            return open with { ForeignTo = instance.Name };
        if (!wasCovered && !hasMovedAway)
        {
            instance.Folders.RequireUsable(folder);
            if (!await instance.Folders.ExistsAsync(folder, Token))
                return open with { ForeignTo = instance.Name, HasLostFolder = true };
        }

        connection.WorkIn(folder);
        var workload = wasCovered ? open.Workload : await instance.GetWorkloadAsync(expectRequests: true, Token);
        return open with { Workload = workload, HasMovedAway = hasMovedAway };
    }

    private string? GuessId(Instance instance, IOpenCode client, string? query)
    {
        if (query is null)
            return connection.NamedWorktree is null ? instance.LatestSessionId : null;
        return client.LooksLikeSessionId(query) ? query : null;
    }

    private async Task<Turn?> FindUnfinishedTurnAsync(IOpenCode client, OpenSession open)
    {
        if (open.Work.IsAnythingRunning)
            return null;

        // The newest page nearly always shows an ending, which spares reading back to the turn's start.
        var newest = open.NewestPage.Messages.FirstOrDefault(message => message.Kind != MessageKind.Notice);
        if (newest is not null && EndsTurn(newest))
            return null;
        var turn = await open.History(client).LatestTurnAsync(Position.NewestOf(open.Session), Token);
        return turn is { HasEnded: false } ? turn : null;

        bool EndsTurn(Message message) =>
            message.RefusedCall is not null || client.TurnRules.RoleOf([message], 0) == TurnRole.Ends;
    }

    private async Task<Contents?> TryReadContentsAsync(IOpenCode client, string? sessionId) =>
        sessionId is null ? null : await ReadContentsAsync(client, sessionId).UnlessMissing();

    private async Task<Contents> ReadContentsAsync(IOpenCode client, string sessionId)
    {
        var pageSize = Math.Min(PageSize, MessageHistory.LargestPage);
        var (page, held, todos) = await Concurrently.All(
            client.GetMessagesAsync(sessionId, pageSize, null, WithToolOutput, Token),
            client.ListHeldPromptsAsync(sessionId, Token),
            ForDisplay ? client.GetTodosAsync(sessionId, Token) : Task.FromResult<IReadOnlyList<Todo>>([]));
        return new(page, held, todos);
    }

    private sealed record Contents(MessagePage NewestPage, IReadOnlyList<HeldPrompt> Held, IReadOnlyList<Todo> Todos);
}
