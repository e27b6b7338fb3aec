using System.Text.Json.Nodes;
using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Listing;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The fields of <c>--json</c>, with <see cref="TurnData"/>, and so of the card. Scripts rely on them: add, but never rename or remove.</summary>
internal static class ResultData
{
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
        ["atWork"] = Array(finding.Workload.ByRoot, work => Of(work, finding)),
        ["now"] = finding.Instance.Link.RemoteNow,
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

    private static JsonObject Of(Work work, Finding finding)
    {
        var health = finding.Health as Answering;
        Session?[] known = [health?.Latest, health?.LatestElsewhere];
        return new()
        {
            ["session"] = work.SessionId,
            ["title"] = known.FirstOrDefault(session => session?.Id == work.SessionId)?.Title,
            ["state"] = work.State.Name(),
            ["worktree"] = Of(finding.Instance.Folders.WorktreeAt(work.OtherFolder)),
            ["requestIds"] = Array(work.Requests, request => request.Id),
            ["retrying"] = work.Retry?.Reason,
        };
    }

    private static JsonObject Of(LastTurn turn) =>
        new() { ["session"] = turn.SessionId, ["outcome"] = turn.Verdict.Kind.Name(), ["ended"] = turn.Ended, ["firstLine"] = turn.FirstLine };

    public static JsonObject Of(FileChange file) => new()
    {
        ["path"] = file.Path,
        ["status"] = file.Status,
        ["added"] = file.Added,
        ["removed"] = file.Removed,
        ["hunks"] = file.Hunks,
        ["whyNoHunks"] = file.WhyNoHunks,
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

    public static JsonObject? Of(Worktree? worktree) =>
        worktree is null ? null : new() { ["name"] = worktree.Name, ["branch"] = worktree.Branch, ["directory"] = worktree.Directory };

    public static JsonObject Of(Request request) => new()
    {
        ["id"] = request.Id,
        ["session"] = request.SessionId,
        ["kind"] = request is PermissionRequest ? "permission" : "question",
        ["action"] = (request as PermissionRequest)?.Action,
        ["subject"] = (request as PermissionRequest)?.Call?.Subject,
        ["input"] = request is PermissionRequest { Change: null, Call.Input: var input } ? input : null,
        ["always"] = Array((request as PermissionRequest)?.Always ?? [], pattern => pattern),
        ["targets"] = Array((request as PermissionRequest)?.Targets ?? [], target => target),
        ["change"] = (request as PermissionRequest)?.Change,
        ["message"] = (request as QuestionRequest)?.Message,
        ["server"] = (request as QuestionRequest)?.Server,
        ["questions"] = Array((request as QuestionRequest)?.Questions ?? [], question => new JsonObject
        {
            ["text"] = question.Text,
            ["options"] = Array(question.Choices, choice => choice.Label),
            ["descriptions"] = Array(question.Choices, choice => choice.Description),
            ["multiple"] = question.Multiple,
            ["freeText"] = question.FreeText,
            ["type"] = question.Type switch { AnswerType.Number => "number", AnswerType.WholeNumber => "integer", _ => "text" },
            ["required"] = question.IsRequired,
        }),
    };

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => new([.. items.Select(convert)]);
}
