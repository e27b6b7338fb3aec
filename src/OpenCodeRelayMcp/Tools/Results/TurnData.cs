using System.Text.Json.Nodes;
using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Sessions;
using static OpenCodeRelayMcp.Tools.Results.ResultData;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The part of <see cref="ResultData"/> that is about turns and their messages.</summary>
internal static class TurnData
{
    public static JsonObject Of(Outcome outcome) => new()
    {
        ["outcome"] = outcome.Verdict.Kind.Name(),
        ["reason"] = outcome.Verdict.Reason,
        ["instance"] = outcome.Instance.Name,
        ["session"] = outcome.SessionId,
        ["worktree"] = ResultData.Of(outcome.Worktree),
        ["delivered"] = outcome.Delivery switch { DeliveryState.Delivered => true, DeliveryState.NotSent => false, _ => null },
        ["reply"] = outcome.Reply,
        ["tools"] = Array(outcome.Turn?.Tools ?? [], tool => tool.Name),
        ["files"] = Array(outcome.Turn?.ChangedFiles ?? [], file => file),
        ["pictures"] = Array((outcome.Turn?.Replies ?? []).SelectMany(ToolPictures.In), picture => picture.Name),
        ["attached"] = Array(outcome.Attached, file => file.Name),
        ["usage"] = Of(Lines.Total(outcome.Turn?.Replies ?? [])),
        ["requests"] = Array(outcome.Work?.Requests ?? [], ResultData.Of),
        ["mayStillStart"] = outcome.Verdict.MayStillStart,
        ["placement"] = outcome.Placement switch { Placement.Steer => "steered", Placement.Queue => "queued", _ => null },
        ["held"] = outcome.Held is not null,
        ["added"] = Array(outcome.Turn?.Added ?? [], added => added.Text),
        ["jobs"] = Array(outcome.Work?.Jobs ?? [], job => job.Command),
        ["queued"] = Array(outcome.OthersHeld, held => held.Text),
        ["state"] = outcome.Work?.State.Name(),
        ["retrying"] = outcome.Work?.Retry?.Reason,
        ["remarks"] = Array(outcome.Remarks, remark => remark),
        ["steps"] = StepsOf(outcome),
        ["lastMoved"] = outcome.Turn?.LastMoved,
        ["now"] = outcome.Instance.Link.RemoteNow,
    };

    public static JsonObject Of(Glimpse glimpse)
    {
        var data = Of(glimpse.Outcome);
        var (agent, model) = SessionSelection.Of(glimpse.Session, glimpse.Outcome.Turn?.Messages ?? []);
        data["agent"] = agent;
        data["model"] = model?.ToString();
        data["created"] = glimpse.Session.Created;
        data["title"] = glimpse.Session.Title;
        data["hasUndone"] = glimpse.Session.UndoneFrom is not null;
        data["seen"] = glimpse.Seen;
        return data;
    }

    public static JsonObject Of(Excerpt excerpt, View view, string? olderCursor) => new()
    {
        ["instance"] = excerpt.Instance.Name,
        ["session"] = excerpt.Open.Session.Id,
        ["worktree"] = ResultData.Of(excerpt.Worktree),
        ["title"] = excerpt.Open.Session.Title,
        ["state"] = excerpt.Open.Work.State.Name(),
        ["usage"] = Of(excerpt.Open.Session.Usage ?? Lines.Total(excerpt.Window.Messages)),
        ["messages"] = Array(
            excerpt.Window.Messages.Where(message => message is { Kind: MessageKind.Prompt or MessageKind.Reply, IsCompaction: false }),
            message => Of(message, message.Id == TranscriptText.LiveMessageId(excerpt.Open), view == View.Full)),
        ["diffs"] = Array(excerpt.Changes.SelectMany(turn => turn.Files ?? []), ResultData.Of),
        ["todos"] = Array(excerpt.Open.Todos, todo => new JsonObject { ["text"] = todo.Text, ["status"] = todo.Status }),
        ["requests"] = Array(excerpt.Open.Work.Requests, ResultData.Of),
        ["jobs"] = Array(excerpt.Open.Work.Jobs, job => job.Command),
        ["queued"] = Array(excerpt.Open.Held, held => held.Text),
        ["cursor"] = olderCursor,
    };

    public static JsonObject Of(Usage usage) =>
        new() { ["inputTokens"] = usage.Input, ["outputTokens"] = usage.Output, ["cost"] = usage.Cost };

    /// <summary>The first is always the turn's start, whatever woke the agent.</summary>
    private static JsonArray StepsOf(Outcome outcome)
    {
        if (outcome.Turn is not { } turn)
            return [];
        var mayBeRunning = outcome.Verdict.Kind is OutcomeKind.StillRunning or OutcomeKind.Waiting or OutcomeKind.LinkLost;
        var live = mayBeRunning && turn.Replies is [.., var last] ? last.Id : null;
        var steps = turn.Messages.Where((message, index) => index == 0 || message.Kind == MessageKind.Reply || turn.Added.Contains(message));
        return Array(steps, message => Of(message, message.Id == live, withToolDetail: false));
    }

    private static JsonObject Of(Message message, bool isLive, bool withToolDetail) => new()
    {
        ["id"] = message.Id,
        ["role"] = message switch
        {
            { IsCompaction: false, Kind: MessageKind.Prompt } => "user",
            { IsCompaction: false, Kind: MessageKind.Reply } => "assistant",
            _ => "note",
        },
        ["time"] = message.Created,
        ["text"] = message.IsCompaction ? "" : message.Text,
        ["tools"] = Array(message.Parts.OfType<ToolPart>(), tool => new JsonObject
        {
            ["name"] = tool.Name,
            ["status"] = TranscriptText.Status(tool, isLive),
            ["subject"] = tool.Subject,
            ["input"] = withToolDetail ? tool.Input : null,
            ["output"] = withToolDetail ? tool.Output : null,
        }),
        ["files"] = Array(message.ChangedFiles, file => file),
        ["pictures"] = Array(ToolPictures.In(message), picture => picture.Name),
        ["attached"] = Array(message.Attached, file => file.Name),
        ["usage"] = Of(message.Usage),
    };
}
