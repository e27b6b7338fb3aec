using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools;

internal sealed class ReadTool(InstanceRegistry registry, UnstartedPrompts unstarted, OutcomeResults outcomes, Handouts handouts, Pager pager)
{
    private const int DefaultLimit = 10;

    public async Task<ToolResult> RunAsync(ToolArguments arguments, IProgressSink progress, CancellationToken cancellation)
    {
        var cursor = arguments.Text(ToolSpecs.Cursor) is { } text ? Cursor.Parse(text) : null;
        var session = cursor?.SessionId ?? arguments.Text(ToolSpecs.Session);
        if (Order.NewSession.Equals(session, StringComparison.OrdinalIgnoreCase))
            throw new UsageException("session \"new\" has nothing to read. Leave session out for the latest, or start one with send.");
        var limit = arguments.Integer(ToolSpecs.MessageLimit) is > 0 and var given ? given : (int?)null;
        var view = ChooseView(arguments.Text(ToolSpecs.View), cursor);
        var wait = cursor is null && arguments.Seconds(ToolSpecs.Wait) is { Ticks: > 0 } seconds ? seconds : (TimeSpan?)null;

        using var conversation = await Conversation.OpenAsync(registry, unstarted, arguments.Required(ToolSpecs.Instance), wait, progress, cancellation);
        if (cursor?.Cut is { } cut)
            return await ContinueAsync(conversation, cursor, cut);

        var outcome = wait is not null && await conversation.FindAsync(session, listen: true) is { } open ? await conversation.FollowLatestAsync(open) : null;
        var followed = outcome is null ? null : outcomes.ToResult(outcome, null);
        if (followed is not null && ((view == View.Messages && limit is null) || outcome?.Verdict.Kind == OutcomeKind.LinkLost))
            return followed;

        conversation.Tether.StopAt(conversation.Tether.Now + TimeSpan.FromSeconds(45));
        var range = new MessageRange(cursor?.From, Math.Max(limit ?? DefaultLimit, outcome?.Turn?.Messages.Count(message => message.Kind is MessageKind.Prompt or MessageKind.Reply) ?? 0));
        if (await Reading.ReadAsync(conversation, outcome?.SessionId ?? session, view, range) is not { } excerpt)
            return new(CallStatus.Done, $"{conversation.Instance.Name} is idle and has no session yet. Send it a message to start one.");
        handouts.Told(excerpt.Open.Work.Requests);
        var hasUnstarted = unstarted.Find(excerpt.Instance, excerpt.Open.Session.Id, excerpt.Open.NewestPage) is not null;
        var news = Lines.Join(
            outcome is null ? null : OutcomeText.Line(outcome),
            hasUnstarted ? "A message was sent to this session and has not started yet. It may still start, so do not send it again." : null);
        return ToResult(excerpt, view, followed?.Status ?? CallStatus.Done, news);
    }

    // A client that fills in every argument gives the first view with any cursor.
    private static View ChooseView(string? name, Cursor? cursor)
    {
        var named = name is null ? View.Messages : Enum.Parse<View>(name, ignoreCase: true);
        return named == View.Messages && cursor is not null ? cursor.View : named;
    }

    private static string Body(Excerpt excerpt, View view) => view switch
    {
        View.Reply => excerpt.Window.Messages.Count == 0 ? "" : ReplyText.Of(new Transcript(excerpt.Instance.TurnRules, excerpt.Window.Messages).At(0)),
        View.Diff => DiffText.Of(excerpt.Changes),
        _ => TranscriptText.Of(excerpt, withToolDetail: view == View.Full),
    };

    private ToolResult ToResult(Excerpt excerpt, View view, CallStatus status, string news)
    {
        var (name, window) = (excerpt.Instance.Name, excerpt.Window);
        var again = new Cursor(view, excerpt.Open.Session.Id, window.Start) { BackTo = window.Messages is [var oldest, ..] ? oldest.Id : null };
        var older = window.Older is null ? null : new Cursor(view, excerpt.Open.Session.Id, window.Older).ToString();
        var foot = Lines.Join(news, SessionText.Foot(excerpt), older is null ? null : $"Older messages: {Words.Call("read", ("instance", name), ("cursor", older))}");
        return new(status, pager.Fit(SessionText.Head(excerpt), Body(excerpt, view), foot, name, again)) { Data = () => ResultData.Of(excerpt, view, older) };
    }

    private async Task<ToolResult> ContinueAsync(Conversation conversation, Cursor cursor, Cut cut)
    {
        var excerpt = await Reading.ReadAsync(conversation, cursor.SessionId, cursor.View, new(cursor.From, DefaultLimit) { BackTo = cursor.BackTo });
        var body = excerpt?.Window.Messages is [var oldest, ..] && oldest.Id == cursor.BackTo ? Body(excerpt, cursor.View) : "";
        if (!cut.Fits(body))
        {
            var read = Words.Call("read", ("instance", conversation.Instance.Name), ("session", cursor.SessionId), ("wait_seconds", cursor.View == View.Reply ? 45 : null));
            throw new CallException($"What this cursor points at has changed or is not stored yet, as happens while a turn runs. Start again with {read}.");
        }

        return new(CallStatus.Done, pager.Continue(body, cut, conversation.Instance.Name, cursor));
    }
}
