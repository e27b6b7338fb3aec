using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>One call's dealings with one instance: the steps that prompting, answering, stopping and reading share.</summary>
internal sealed class Conversation(InstanceRegistry registry, UnstartedPrompts unstarted, Tether tether) : IDisposable
{
    public Tether Tether => tether;

    public Instance Instance => tether.Instance;

    public UnstartedPrompts Unstarted => unstarted;

    public EventFeed Feed { get; } = new(tether.Time);

    public Siblings Siblings { get; } = new(registry);

    public static async Task<Conversation> OpenAsync(
        InstanceRegistry registry, UnstartedPrompts unstarted, string name, TimeSpan? wait, IProgressSink progress, CancellationToken cancellation)
    {
        var instance = await registry.ResolveAsync(name, cancellation);
        return new(registry, unstarted, new(registry, instance, progress, wait ?? TimeSpan.Zero, cancellation) { OutlastsSilence = wait is not null });
    }

    public Task<OpenSession?> FindAsync(string? query, bool listen = false) =>
        new SessionFinder(tether, Siblings) { Feed = listen ? Feed : null }.FindAsync(query);

    public async Task<OpenSession> FindExistingAsync(string? query) =>
        await FindAsync(query) ?? throw new CallException($"{Instance.Name} has no session yet. Send it a message to start one.");

    public Task<Window> ReadAsync(OpenSession open, Func<IReadOnlyList<Message>, bool> isEnough) =>
        tether.RetryAsync(instance => open.History(instance.Client).ReadAsync(Position.NewestOf(open.Session), isEnough, tether.Token));

    public Task<Turn?> LatestTurnAsync(OpenSession open) =>
        tether.RetryAsync(instance => open.History(instance.Client).LatestTurnAsync(Position.NewestOf(open.Session), tether.Token));

    /// <summary>Follows the session's latest turn, which may be over already. Null if it has none.</summary>
    public async Task<Outcome?> FollowLatestAsync(OpenSession open)
    {
        var id = open.Session.Id;
        if (unstarted.Find(Instance, id, open.NewestPage) is { } sent)
            return await FollowAsync(sent.AsSentEarlier());

        // A session can be busy well before what woke it shows as a turn.
        var turn = await LatestTurnAsync(open);
        for (var pause = TimeSpan.FromMilliseconds(50); open.Work.IsBusy && turn is null or { IsClosed: true }; pause = NextPause(pause))
        {
            if (tether.Now >= tether.Wait)
                return new(new(OutcomeKind.StillRunning), Instance, DeliveryState.Delivered) { SessionId = id, Work = open.Work };
            await tether.WithinTimeAsync(Task.Delay(pause, tether.Time, tether.Token));
            open = await FindExistingAsync(id);
            turn = await LatestTurnAsync(open);
        }

        return turn is null ? null : await FollowAsync(new StoredTurn(id, turn.Start.Id));

        static TimeSpan NextPause(TimeSpan pause) => TimeSpan.FromMilliseconds(Math.Min(pause.TotalMilliseconds * 1.5, 1000));
    }

    /// <param name="own">For a prompt that this call sends.</param>
    public Task<Outcome> FollowAsync(TurnTarget target, UnstartedPrompt? own = null) => new Follower(tether, Feed, target, own).FollowAsync();

    /// <summary>Makes a new session, or a copy of one, the default and brings it on screen.</summary>
    public async Task<Session> StartSessionAsync(Session? copyOf)
    {
        // If the answer is lost, a repeat leaves a spare session behind, and nothing runs twice.
        var session = await tether.RetryAsync(instance =>
            copyOf is null ? instance.Client.CreateSessionAsync(tether.Token) : instance.Client.ForkAsync(copyOf.Id, tether.Token));
        Instance.NoteLatest(session);
        Showing = ShowAsync(session);
        return session;
    }

    /// <summary>Runs beside the prompt, and must be awaited before the call ends.</summary>
    public Task Showing { get; private set; } = Task.CompletedTask;

    /// <summary>Refuses a session that a prompt, an undo or a fork must not touch now.</summary>
    public void RequireFree(OpenSession open)
    {
        var (name, id) = (Instance.Name, open.Session.Id);
        if (open.Session.ParentId is { } parent)
            throw new CallException($"Session {id} belongs to a subagent, which takes no messages. Use its parent, {parent}.");
        if (open.Work.IsBusy)
            throw Busy(id, open.Work.Requests is [var request, ..] ? $"waiting for an answer to request {request.Id}" : "running a turn");
        if (unstarted.Find(Instance, id, open.NewestPage) is { IsBeingSent: true })
            throw Busy(id, "starting a turn");
        if (!Owns(open))
            throw new CallException($"Session {id} belongs to {open.Session.Directory?.OneLine()}, not to the directory of {name}. Use the instance that runs there.");
        if (open.SilentSibling is { } sibling)
            throw new CallException($"Session {id} has an unfinished turn that {sibling} may be running, and that does not answer. Try again, or use session \"new\".");
    }

    public bool Owns(OpenSession open) => open.HasMovedAway || open.Session.Directory is null || open.Session.Directory == Instance.Directory;

    public CallException Busy(string sessionId, string doing) => new(
        $"Session {sessionId} on {Instance.Name} is busy {doing}. "
        + $"To see it or wait for it: {Words.Call("read", ("instance", Instance.Name), ("session", sessionId), ("wait_seconds", 45))}. "
        + $"To stop it: {Words.Call("send", ("instance", Instance.Name), ("session", sessionId), ("abort", true))}. To work beside it, use session \"new\".");

    /// <summary>The outcome of a call that follows no turn.</summary>
    public Outcome Done(string? sessionId, string remark, OutcomeKind kind = OutcomeKind.Finished) =>
        new(new(kind), Instance, DeliveryState.NotSent) { SessionId = sessionId, Remarks = [remark] };

    public void Dispose()
    {
        Feed.Dispose();
        tether.Dispose();
    }

    private async Task ShowAsync(Session session)
    {
        using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(2), tether.Time);
        try
        {
            await Instance.Client.ShowSessionAsync(session.Id, brief.Token);
        }
        catch (Exception failure) when (failure is OpenCodeException or OperationCanceledException)
        {
            // A courtesy to whoever sits at the screen; the session works without it.
        }
    }
}
