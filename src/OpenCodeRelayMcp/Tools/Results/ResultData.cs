using System.Text.Json.Nodes;
using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Listing;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The fields of <c>--json</c>. Scripts rely on them: add, but never rename or remove.</summary>
internal static class ResultData
{
    public static JsonObject Of(Outcome outcome) => new()
    {
        ["outcome"] = outcome.Verdict.Kind.Name(),
        ["reason"] = outcome.Verdict.Reason,
        ["instance"] = outcome.Instance.Name,
        ["session"] = outcome.SessionId,
        ["worktree"] = Of(outcome.Worktree),
        ["delivered"] = outcome.Delivery switch { DeliveryState.Delivered => true, DeliveryState.NotSent => false, _ => null },
        ["reply"] = outcome.Reply,
        ["tools"] = Array(outcome.Turn?.Tools ?? [], tool => tool.Name),
        ["files"] = Array(outcome.Turn?.ChangedFiles ?? [], file => file),
        ["pictures"] = Array((outcome.Turn?.Replies ?? []).SelectMany(ToolPictures.In), picture => picture.Name),
        ["usage"] = Of(Lines.Total(outcome.Turn?.Replies ?? [])),
        ["requests"] = Array(outcome.Work?.Requests ?? [], Of),
        ["mayStillStart"] = outcome.Verdict.MayStillStart,
        ["placement"] = outcome.Placement switch { Placement.Steer => "steered", Placement.Queue => "queued", _ => null },
        ["held"] = outcome.Held is not null,
        ["added"] = Array(outcome.Turn?.Added ?? [], added => added.Text),
        ["jobs"] = Array(outcome.Work?.Jobs ?? [], job => job.Command),
    };

    public static JsonObject Of(Survey survey, WaitResult? wait, string? cursor) => new()
    {
        ["instances"] = Array(FleetLayout.InOrder(survey.WorthListing()), finding => Of(finding, survey.Fleet)),
        ["warnings"] = Array(survey.Problems, problem => problem.Text),
        ["changes"] = Array(wait?.Changes ?? [], change => new JsonObject
        {
            ["instance"] = change.Instance.Name,
            ["session"] = change.SessionId,
            ["outcome"] = change.Verdict.Kind.Name(),
        }),
        ["cursor"] = cursor,
    };

    public static JsonObject Of(Finding finding, Fleet fleet) => new()
    {
        ["name"] = finding.Instance.Name,
        ["state"] = finding.Health.State.Name(),
        ["reason"] = finding.Health.Trouble,
        ["warning"] = finding.Instance.Folders.Warning,
        ["checkedAt"] = finding.Health.CheckedAt,
        ["source"] = finding.Instance.Endpoint.Source,
        ["host"] = finding.Instance.Endpoint.Hostname,
        ["directory"] = finding.Instance.Directory,
        ["launcher"] = finding.Instance.Launcher?.Name,
        ["projects"] = Array(fleet.ProjectNamesOf(finding.Instance), name => name),
        ["version"] = (finding.Health as Answering)?.Version,
        ["failedTurn"] = finding.LastTurn is { Failure: { } failure } failed
            ? new JsonObject { ["session"] = failed.SessionId, ["reason"] = failure }
            : null,
        ["lastTurn"] = finding is { HasNews: true, LastTurn: { } last } ? Of(last) : null,
        ["latestSession"] = finding.Health is Answering { Latest: { } latest } ? Of(latest) : null,
        ["requests"] = Array(finding.Workload.Requests.DistinctBy(request => request.Id), Of),
    };

    public static JsonObject Of(Finding finding, Fleet fleet, InstanceDetail detail, string? cursor)
    {
        var data = Of(finding, fleet);
        data["worktrees"] = Array(detail.Worktrees, WithWork);
        data["gitTrouble"] = detail.GitTrouble;
        data["sessions"] = Array(detail.Sessions, Of);
        data["agents"] = Array(detail.Catalog?.Agents ?? [], agent => agent.Name);
        data["models"] = Array(detail.Catalog?.Models ?? [], model => model.ToString());
        data["commands"] = Array(detail.Commands ?? [], command => command.Name);
        data["notLoaded"] = Array(detail.NotLoaded, part => part);
        data["cursor"] = cursor;
        return data;
    }

    public static JsonObject Of(Excerpt excerpt, View view, string? olderCursor) => new()
    {
        ["instance"] = excerpt.Instance.Name,
        ["session"] = excerpt.Open.Session.Id,
        ["worktree"] = Of(excerpt.Worktree),
        ["title"] = excerpt.Open.Session.Title,
        ["state"] = excerpt.Open.Work.State.Name(),
        ["usage"] = Of(excerpt.Open.Session.Usage ?? Lines.Total(excerpt.Window.Messages)),
        ["messages"] = Array(
            excerpt.Window.Messages.Where(message => message is { Kind: MessageKind.Prompt or MessageKind.Reply, IsCompaction: false }),
            message => Of(message, message.Id == TranscriptText.LiveMessageId(excerpt.Open), view == View.Full)),
        ["diffs"] = Array(excerpt.Changes.SelectMany(turn => turn.Files ?? []), Of),
        ["todos"] = Array(excerpt.Open.Todos, todo => new JsonObject { ["text"] = todo.Text, ["status"] = todo.Status }),
        ["requests"] = Array(excerpt.Open.Work.Requests, Of),
        ["jobs"] = Array(excerpt.Open.Work.Jobs, job => job.Command),
        ["queued"] = Array(excerpt.Open.Held, held => held.Text),
        ["cursor"] = olderCursor,
    };

    public static JsonObject Of(Changes changes, string? nextCursor) => new()
    {
        ["branch"] = changes.Branch,
        ["forkedFrom"] = changes.ForkedFrom,
        ["diffs"] = Array(changes.Files, file =>
        {
            var data = Of(file.Change);
            data["committed"] = file.Committed.ToString().ToLowerInvariant();
            data["guessedEncoding"] = file.GuessedEncoding;
            return data;
        }),
        ["remarks"] = Array(changes.Remarks, remark => remark),
        ["cursor"] = nextCursor,
    };

    public static JsonObject InFolder(JsonObject data, Instance instance, Worktree? worktree)
    {
        data["instance"] = instance.Name;
        data["worktree"] = Of(worktree);
        return data;
    }

    private static JsonObject Of(LastTurn turn) =>
        new() { ["session"] = turn.SessionId, ["outcome"] = turn.Verdict.Kind.Name(), ["ended"] = turn.Ended, ["firstLine"] = turn.FirstLine };

    private static JsonObject Of(FileChange file) => new()
    {
        ["path"] = file.Path,
        ["status"] = file.Status,
        ["added"] = file.Added,
        ["removed"] = file.Removed,
        ["hunks"] = file.Hunks,
        ["whyNoHunks"] = file.WhyNoHunks,
    };

    private static JsonObject Of(Message message, bool isLive, bool withToolDetail) => new()
    {
        ["id"] = message.Id,
        ["role"] = message.Kind == MessageKind.Prompt ? "user" : "assistant",
        ["time"] = message.Created,
        ["text"] = message.Text,
        ["tools"] = Array(message.Parts.OfType<ToolPart>(), tool => new JsonObject
        {
            ["name"] = tool.Name,
            ["status"] = TranscriptText.Status(tool, isLive),
            ["subject"] = tool.Subject,
            ["input"] = withToolDetail ? tool.Input : null,
            ["output"] = withToolDetail ? tool.Output : null,
        }),
    };

    private static JsonObject Of(Session session) =>
        new() { ["id"] = session.Id, ["title"] = session.Title, ["updated"] = session.Updated };

    private static JsonObject? WithWork(Worktree worktree)
    {
        var data = Of(worktree);
        data?["uncommittedFiles"] = worktree.Work?.Uncommitted;
        data?["unmergedCommits"] = worktree.Work?.Unmerged;
        return data;
    }

    private static JsonObject? Of(Worktree? worktree) =>
        worktree is null ? null : new() { ["name"] = worktree.Name, ["branch"] = worktree.Branch, ["directory"] = worktree.Directory };

    private static JsonObject Of(Usage usage) =>
        new() { ["inputTokens"] = usage.Input, ["outputTokens"] = usage.Output, ["cost"] = usage.Cost };

    private static JsonObject Of(Request request) => new()
    {
        ["id"] = request.Id,
        ["session"] = request.SessionId,
        ["kind"] = request is PermissionRequest ? "permission" : "question",
        ["action"] = (request as PermissionRequest)?.Action,
        ["subject"] = (request as PermissionRequest)?.Call?.Subject,
        ["targets"] = Array((request as PermissionRequest)?.Targets ?? [], target => target),
        ["change"] = (request as PermissionRequest)?.Change,
        ["message"] = (request as QuestionRequest)?.Message,
        ["questions"] = Array((request as QuestionRequest)?.Questions ?? [], question => new JsonObject
        {
            ["text"] = question.Text,
            ["options"] = Array(question.Choices, choice => choice.Label),
            ["multiple"] = question.Multiple,
        }),
    };

    private static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => new([.. items.Select(convert)]);
}
