using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools;

internal sealed class ReadTool(InstanceRegistry registry, OutcomeResults outcomes, Handouts handouts, Pager pager)
{
    private const int DefaultLimit = 10;

    public async Task<ToolResult> RunAsync(ToolArguments arguments, IProgressSink progress, CancellationToken cancellation)
    {
        var cursor = arguments.Text(ToolSpecs.Cursor) is { } text ? Cursor.Parse(text) : null;
        var session = cursor?.SessionId ?? arguments.Text(ToolSpecs.Session);
        if (Order.NewSession.Equals(session, StringComparison.OrdinalIgnoreCase))
            throw new UsageException("session \"new\" has nothing to read. Leave session out for the latest, or start one with send.");
        var limit = arguments.Integer(ToolSpecs.MessageLimit);
        var view = arguments.Text(ToolSpecs.View) is { } named ? Enum.Parse<View>(named, ignoreCase: true) : cursor?.View ?? View.Messages;
        var wait = cursor is null && arguments.Seconds(ToolSpecs.Wait) is { Ticks: > 0 } seconds ? seconds : (TimeSpan?)null;

        using var conversation = await Conversation.OpenAsync(registry, arguments.Required(ToolSpecs.Instance), wait, progress, cancellation);
        if (cursor?.Cut is { } cut)
            return await ContinueAsync(conversation, cursor, cut);

        var outcome = wait is not null && await conversation.FindAsync(session, listen: true) is { } open ? await conversation.FollowLatestAsync(open) : null;
        var followed = outcome is null ? null : outcomes.ToResult(outcome, null);
        if (followed is not null && ((view == View.Messages && limit is null) || outcome?.Verdict.Kind == OutcomeKind.LinkLost))
            return followed;

        conversation.Tether.StopAt(conversation.Tether.Now + TimeSpan.FromSeconds(45));
        var range = new MessageRange(cursor?.From, Math.Max(limit ?? DefaultLimit, outcome?.Turn?.Replies.Count + 1 ?? 0));
        if (await Reading.ReadAsync(conversation, outcome?.SessionId ?? session, view, range) is not { } excerpt)
            return new(CallStatus.Done, $"{conversation.Instance.Name} is idle and has no session yet. Send it a message to start one.");
        handouts.Told(excerpt.Open.Work.Requests);
        return ToResult(excerpt, view, followed?.Status ?? CallStatus.Done, outcome is null ? null : OutcomeText.Line(outcome));
    }

    private static string Body(Excerpt excerpt, View view) => view switch
    {
        View.Reply => excerpt.Window.Messages.Count == 0 ? "" : ReplyText.Of(Turn.At(excerpt.Window.Messages, 0)),
        View.Diff => DiffText.Of(excerpt.Changes),
        _ => TranscriptText.Of(excerpt, withToolDetail: view == View.Full),
    };

    private ToolResult ToResult(Excerpt excerpt, View view, CallStatus status, string? outcomeLine)
    {
        var (name, window) = (excerpt.Instance.Name, excerpt.Window);
        var again = new Cursor(view, excerpt.Open.Session.Id, window.Start) { BackTo = window.Messages is [var oldest, ..] ? oldest.Id : null };
        var older = window.Older is null ? null : new Cursor(view, excerpt.Open.Session.Id, window.Older).ToString();
        var foot = Lines.Join(outcomeLine, SessionText.Foot(excerpt), older is null ? null : $"Older messages: {Words.Call("read", ("instance", name), ("cursor", older))}");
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
