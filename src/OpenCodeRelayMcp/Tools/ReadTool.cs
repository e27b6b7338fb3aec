using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Listing;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools;

internal sealed class ReadTool(
    InstanceRegistry registry, UnstartedPrompts unstarted, ReportedWork reported, ReviewTool review, Pager pager, CallSyntax calls)
{
    private readonly OutcomeResults _outcomes = new(pager, reported, calls);

    public async Task<ToolResult> RunAsync(ToolArguments arguments, IProgressSink progress, CancellationToken cancellation)
    {
        if (ReviewArguments.Read(arguments) is { } asked)
            return await ReviewAsync(arguments, asked, progress, cancellation);
        var cursor = arguments.Text(ToolSpecs.Cursor) is { } text ? Cursor.Parse(text) : null;
        var session = cursor?.SessionId ?? arguments.Text(ToolSpecs.Session);
        RequireNotNew(session);

        var limit = arguments.IntegerAboveZero(ToolSpecs.MessageLimit);
        var view = ChooseView(arguments.Text(ToolSpecs.View), cursor);
        var wait = cursor is null ? arguments.SecondsAboveZero(ToolSpecs.Wait) : null;
        var instance = arguments.Required(ToolSpecs.Instance);
        var isPlain = view == View.Messages && cursor is null && limit is null;
        if (isPlain && arguments.Has(CardArguments.Card) && !arguments.Has(CardArguments.Stream))
            return await GlimpseAsync(arguments, cancellation);

        using var connection = await InstanceConnection.OpenAsync(registry, instance, wait, progress, cancellation);
        if (cursor?.Cut is { } cut)
            return await ContinueAsync(connection, cursor, cut);
        if (cursor is null)
            await new WorktreeFinder(connection).EnterExistingAsync(arguments.Text(ToolSpecs.Worktree));
        var upToStep = arguments.Text(CardArguments.Step) is { } step ? new Position(Page: null, step, Inclusive: true) : null;
        var range = new MessageRange(cursor?.From ?? upToStep, limit ?? MessageRange.UsualLimit);
        if (wait is null || await new LatestTurnFollower(connection, unstarted).FollowAsync(session) is not { } outcome)
            return await ReadAsync(connection, session, view, range, outcomeLine: null);

        outcome = outcome with { Worktree = connection.Place.Worktree };
        var followed = _outcomes.ToResult(outcome, order: null);
        var wantsReplyAlone = view == View.Messages && limit is null;
        if (wantsReplyAlone || outcome.Verdict.Kind == OutcomeKind.LinkLost)
            return followed;
        var withWholeTurn = range with { Limit = Math.Max(range.Limit, MessageRange.CountOf(outcome.Turn?.Messages ?? [])) };
        var read = await ReadAsync(connection, outcome.SessionId, view, withWholeTurn, OutcomeText.FactsLine(outcome));
        return read with { Status = followed.Status };
    }

    private static void RequireNotNew(string? session)
    {
        if (SendOrder.NewSession.Equals(session, StringComparison.OrdinalIgnoreCase))
            throw new UsageException("session \"new\" has nothing to read. Leave session out for the latest, or start one with send.");
    }

    private static View ChooseView(string? name, Cursor? cursor)
    {
        var named = name is null ? View.Messages : Enum.Parse<View>(name, ignoreCase: true);

        // A client that fills in every argument gives the first view with any cursor, so that one does not override it.
        return named == View.Messages && cursor is not null ? cursor.View : named;
    }

    private static string NoSession(InstanceConnection connection)
    {
        var hasWorktreesInUse = connection.Place.NamedWorktree is null && connection.Instance.Folders.Scope.OthersInUse().Count > 0;
        return hasWorktreesInUse
            ? "has no session in its own folder yet; instances shows those of its worktrees"
            : "is idle and has no session yet";
    }

    private static string Body(Excerpt excerpt, View view) => view switch
    {
        View.Reply when excerpt.Window.Messages.Count == 0 => "",
        View.Reply => ReplyText.Of(new Transcript(excerpt.Instance.TurnRules, excerpt.Window.Messages).At(0)),
        View.Diff => DiffText.Of(excerpt.Changes),
        _ => TranscriptText.Of(excerpt, withToolDetail: view == View.Full),
    };

    /// <summary>The card says at once that a link is lost, so this call does not wait a cut out.</summary>
    private async Task<ToolResult> GlimpseAsync(ToolArguments arguments, CancellationToken cancellation)
    {
        var instance = arguments.Required(ToolSpecs.Instance);
        using var connection = await InstanceConnection.OpenAsync(registry, instance, wait: null, NoProgress.Instance, cancellation);
        await new WorktreeFinder(connection).EnterExistingAsync(arguments.Text(ToolSpecs.Worktree));
        var follower = new StepFollower(connection, arguments.Text(CardArguments.Seen), arguments.Seconds(ToolSpecs.Wait) ?? TimeSpan.Zero);
        var session = arguments.Text(ToolSpecs.Session);
        var glimpse = arguments.Text(CardArguments.Step) is { } step ? await follower.LookBeforeAsync(session, step) : await follower.FollowAsync(session);
        if (glimpse is null)
            return new(CallStatus.Done, $"{SessionFinder.Describe(connection)} {NoSession(connection)}.");
        return new(CallStatus.Done, OutcomeText.FactsLine(glimpse.Outcome)) { Data = () => TurnData.Of(glimpse) };
    }

    private async Task<ToolResult> ReviewAsync(
        ToolArguments arguments, ReviewCursor asked, IProgressSink progress, CancellationToken cancellation)
    {
        review.RequireAllowed();
        RequireNotNew(asked.Session);
        var instance = arguments.Required(ToolSpecs.Instance);
        Outcome? outcome = null;
        if (asked.Cut is null && arguments.SecondsAboveZero(ToolSpecs.Wait) is { } wait)
        {
            using var following = await InstanceConnection.OpenAsync(registry, instance, wait, progress, cancellation);
            await new WorktreeFinder(following).EnterExistingAsync(asked.Worktree);
            outcome = await new LatestTurnFollower(following, unstarted).FollowAsync(asked.Session);
        }

        using var connection = await InstanceConnection.OpenAsync(registry, instance, wait: null, progress, cancellation);
        return await review.RunAsync(connection, asked, outcome is null ? null : OutcomeText.FactsLine(outcome));
    }

    private async Task<ToolResult> ReadAsync(
        InstanceConnection connection, string? session, View view, MessageRange range, string? outcomeLine)
    {
        connection.Clock.StopAt(connection.Clock.Now + connection.Timeouts.Call);
        if (await new ExcerptReader(connection, view, range).ReadAsync(session) is not { } excerpt)
            return new(CallStatus.Done, $"{SessionFinder.Describe(connection)} {NoSession(connection)}. Send it a message to start one.");

        var (instance, open, window, _) = excerpt;
        reported.NoteRequests(open.Work.Requests);
        List<string?> foot = [outcomeLine];
        if (unstarted.Find(instance, open.Session.Id, open.NewestPage) is not null)
            foot.Add("A message was sent to this session and has not started yet. It may still start, so do not send it again.");
        foot.Add(new SessionText(calls).Foot(excerpt));
        var pictures = view == View.Full ? await ToolPictures.ReadAsync(connection, open.Session.Id, window.Messages) : ToolPictures.None;
        if (pictures.Shown.Count > 0)
            foot.Add($"Pictures that follow, oldest first: {Words.List(pictures.Shown.Select(picture => picture.Name))}");
        foot.AddRange(pictures.LeftOut);
        var toOlder = window.Older is null ? null : new Cursor(view, open.Session.Id, window.Older).ToString();
        if (toOlder is not null)
            foot.Add($"Older messages: {calls.Call("read", instance.Name, ("cursor", toOlder))}");

        var toSame = new Cursor(view, open.Session.Id, window.Start) { BackTo = window.OldestId };
        var text = pager.Fit(SessionText.Head(excerpt), Body(excerpt, view), Lines.Join(foot), instance.Name, toSame);
        return new(CallStatus.Done, text) { Pictures = pictures.Shown, Data = () => TurnData.Of(excerpt, view, toOlder) };
    }

    private async Task<ToolResult> ContinueAsync(InstanceConnection connection, Cursor cursor, Cut cut)
    {
        var range = new MessageRange(cursor.From, MessageRange.UsualLimit) { BackTo = cursor.BackTo };
        var excerpt = await new ExcerptReader(connection, cursor.View, range).ReadAsync(cursor.SessionId);
        var body = excerpt is { Window.OldestId: { } oldest } && oldest == cursor.BackTo ? Body(excerpt, cursor.View) : "";
        if (cut.Fits(body))
            return new(CallStatus.Done, pager.Continue(body, cut, connection.Instance.Name, cursor));

        var again = cursor.View == View.Reply
            ? calls.WaitForTurn(connection.Instance, cursor.SessionId)
            : calls.Call("read", connection.Instance.Name, ("session", cursor.SessionId));
        throw new CallException(
            "What this cursor points at has changed or is not stored yet, as happens while a turn runs. "
            + $"Start again with {again}{calls.AfterCall(".")}".TrimEnd());
    }
}
