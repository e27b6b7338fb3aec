using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>
/// Opens the session that a call means, and pins the connection to the launch that has it. That takes one round trip
/// when it is the session that was meant last time.
/// </summary>
internal sealed class SessionFinder(InstanceConnection connection)
{
    public int PageSize { get; init; } = 2;

    /// <inheritdoc cref="MessageHistory.ReadsStepByStep"/>
    public bool ReadsStepByStep { get; init; }

    public bool WithToolOutput { get; init; }

    /// <summary>Also fetches what only a reader needs: to-dos, and the work in every worktree.</summary>
    public bool ForDisplay { get; init; }

    /// <summary>Subscribes to events in the same round trip, for a call that will follow a turn.</summary>
    public bool Listens { get; init; }

    private CancellationToken Token => connection.Token;

    public static CallException NoSessionYet(InstanceConnection connection) =>
        new($"{Describe(connection)} has no session yet. Send it a message to start one.");

    /// <summary>Where a call looks for its session, as the subject of a sentence.</summary>
    public static string Describe(InstanceConnection connection) => connection.Place.NamedWorktree is { } worktree
        ? $"Worktree {worktree.Name.OneLine()} of {connection.Instance.Name}"
        : connection.Instance.Name;

    /// <param name="query">Null for the default session.</param>
    /// <returns>Null if the instance has no session yet.</returns>
    public async Task<OpenSession?> FindAsync(string? query)
    {
        var found = await connection.AttachAsync(instance => OpenAsync(instance, query));
        return found?.UnfinishedTurn is null ? found : await MoveToSiblingThatRunsAsync(found);
    }

    /// <summary>A turn that began or ended between the requests for its status and its messages looks dead, so this asks twice.</summary>
    public async Task<OpenSession?> FindToShowAsync(string? query)
    {
        var open = await FindAsync(query);
        return open?.UnfinishedTurn is null ? open : await FindAsync(open.Session.Id);
    }

    public async Task<OpenSession> FindExistingAsync(string? query) =>
        await FindAsync(query) ?? throw NoSessionYet(connection);

    private async Task<OpenSession> MoveToSiblingThatRunsAsync(OpenSession open)
    {
        var search = await new SiblingInstances(connection).FindAsync(theirs => theirs.Of(open.Session.Id).IsAnythingRunning);
        if (search is not { Owner: { } owner, Workload: { } workload })
            return open with { SilentSibling = search.Silent?.Name };
        connection.AttachTo(owner);
        connection.Place.WorkIn(workload.Of(open.Session.Id).OtherFolder);
        return open with { Workload = workload, UnfinishedTurn = null };
    }

    private async Task<OpenSession?> OpenAsync(Instance instance, string? query)
    {
        var client = instance.Client;
        if (Listens)
            _ = connection.Events.ListenAsync(connection.Client);
        var choosing = SessionMatching.ChooseAsync(instance, connection.Place.NamedWorktree, query, Token);
        var ((session, contents), workload) = await Concurrently.Both(
            SessionGuess.ReadBesideAsync(choosing, GuessId(instance, query), id => ReadContentsAsync(client, id)),
            ForDisplay ? instance.FindAllWorkAsync(Token) : instance.GetWorkloadAsync(Token));
        if (session is null)
            return null;

        instance.Ancestry.Learn(session);
        contents ??= await ReadContentsAsync(client, session.Id);
        var open = await EnterFolderAsync(
            instance, new(session, contents.NewestPage, workload) { Todos = contents.Todos, Held = contents.Held, ReadsStepByStep = ReadsStepByStep });
        if (open.Work.IsAnythingRunning || await open.History(client).EndOfLatestTurnAsync(Position.NewestOf(session), Token) is not { } turn)
            return open;
        var verdict = new SessionObserver(connection.Timeouts).Glance(turn, instance.Link.RemoteNow);
        return verdict is { MayRunElsewhere: false } ? open : open with { UnfinishedTurn = turn, MayBeClosing = verdict is null };
    }

    /// <summary>The first reading of the workload covered only the folders that were known to be in use.</summary>
    private async Task<OpenSession> EnterFolderAsync(Instance instance, OpenSession open)
    {
        if (open.Session.Directory is not { } folder || folder == instance.Directory)
        {
            connection.Place.WorkIn(null);
            return open;
        }

        var wasCovered = folder == connection.Place.Folder;
        var hasMovedAway = await instance.ClientIn(connection.Place.NamedWorktree?.Folder).HasMovedAwayAsync(open.Session, Token);
        var isReached = wasCovered || await instance.Folders.ReachesAsync(folder, Token);
        if (!isReached && !hasMovedAway)
            return open with { ForeignTo = instance.Name };
        if (!wasCovered && !hasMovedAway)
        {
            instance.Folders.RequireUsable(folder);
            if (!await instance.Folders.ExistsAsync(folder, Token))
                return open with { ForeignTo = instance.Name, HasLostFolder = true };
        }

        connection.Place.WorkIn(folder);
        var workload = wasCovered ? open.Workload : await instance.GetWorkloadAsync(Token);
        return open with { Workload = workload, HasMovedAway = hasMovedAway };
    }

    private string? GuessId(Instance instance, string? query)
    {
        if (query is null)
            return connection.Place.NamedWorktree is null ? instance.Guess.LatestId : null;
        return instance.Client.LooksLikeSessionId(query) ? query : null;
    }

    private async Task<Contents> ReadContentsAsync(IOpenCode client, string sessionId)
    {
        var (page, held, todos) = await Concurrently.All(
            ReadNewestAsync(client, sessionId),
            client.ListHeldPromptsAsync(sessionId, Token),
            ForDisplay ? client.GetTodosAsync(sessionId, Token) : Task.FromResult<IReadOnlyList<Todo>>([]));
        return new(page, held, todos);
    }

    private async Task<MessagePage> ReadNewestAsync(IOpenCode client, string sessionId)
    {
        if (ReadsStepByStep && await client.GetLastStepAsync(sessionId, Token) is { } step)
            return step;
        return await client.GetMessagesAsync(sessionId, ReadsStepByStep ? 1 : Math.Min(PageSize, MessageHistory.LargestPage), null, WithToolOutput, Token);
    }

    private sealed record Contents(MessagePage NewestPage, IReadOnlyList<HeldPrompt> Held, IReadOnlyList<Todo> Todos);
}
