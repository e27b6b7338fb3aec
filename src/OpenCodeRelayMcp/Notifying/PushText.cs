using System.Text.Json.Nodes;
using OpenCode.Client;
using OpenCodeRelayMcp.Watching;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Notifying;

/// <summary>Words alerts for a phone, a terminal and a script.</summary>
/// <param name="withDetail">Otherwise nothing is said of the work itself, since a push passes through other people's servers.</param>
/// <param name="page">A link to it holds only the instance's name and the session's id.</param>
internal sealed class PushText(bool withDetail, PageLinks? page = null)
{
    private const int LongestName = 120;
    private const int LongestDetail = 300;
    private const int MostInSummary = 15;

    public Push Test()
    {
        var id = $"test-{Guid.NewGuid():N}";
        var json = new JsonObject { ["id"] = id, ["event"] = "test", ["link"] = page?.Board };
        return ToPush(id, AlertKind.Finished, "OpenCode Relay", "This is a test. Notifications will arrive like this one.", json);
    }

    /// <summary>Without the rest of a long reply or request, for an alert that may have to wait.</summary>
    public Alert Trimmed(Alert alert) => withDetail
        ? alert with { Reply = alert.Reply?.OneLine(LongestDetail) }
        : alert with { Reply = null, Request = null };

    public Push Of(Alert alert) =>
        ToPush(alert.Id, alert.Kind, Title(alert), string.Join('\n', Details(alert).Prepend(Sentence(alert))), ToJson(alert));

    public Push Summary(IReadOnlyList<Alert> alerts)
    {
        var urgentFirst = alerts.OrderBy(alert => Urgency(alert.Kind)).ToList();
        var counts = urgentFirst.CountBy(alert => alert.Kind).Select(count => $"{count.Value} {Name(count.Key)}");
        var lines = urgentFirst.Take(MostInSummary).Select(Sentence).ToList();
        if (alerts.Count > MostInSummary)
            lines.Add($"{alerts.Count - MostInSummary} more; instances lists them.");
        var id = $"summary-{Checksum.Of(string.Concat(alerts.Select(alert => alert.Id))):x16}";
        var json = new JsonObject { ["id"] = id, ["event"] = "summary", ["link"] = page?.Board, ["events"] = new JsonArray([.. alerts.Select(ToJson)]) };
        return ToPush(id, urgentFirst[0].Kind, string.Join(", ", counts), string.Join('\n', lines), json);
    }

    public string Line(Alert alert) =>
        Lines.Dotted([
            $"{Lines.Clock(alert.Time)} {Sentence(alert).TrimEnd('.')}",
            $"session {alert.Session?.Id.OneLine() ?? "none"}",
            .. Details(alert)]);

    /// <summary>Scripts rely on these fields: add, but never rename or remove.</summary>
    public JsonObject ToJson(Alert alert)
    {
        var json = new JsonObject
        {
            ["id"] = alert.Id,
            ["event"] = Name(alert.Kind),
            ["time"] = alert.Time,
            ["instance"] = alert.Instance,
            ["session"] = alert.Session?.Id,
            ["outcome"] = alert.Verdict?.Kind.Name(),
            ["durationMs"] = (long)alert.Duration.TotalMilliseconds,
            ["nextAttempt"] = alert.Time + alert.NextAttemptIn,
            ["link"] = page?.Of(alert.Instance, alert.Session?.Id),
        };
        if (!withDetail)
            return json;
        json["title"] = alert.Session?.Title;
        json["worktree"] = alert.Worktree?.Name;
        json["reason"] = alert.Verdict?.Reason;
        json["request"] = alert.Request is { } request ? new JsonObject { ["id"] = request.Id, ["text"] = Describe(request) } : null;
        json["reply"] = alert.Reply?.OneLine(LongestDetail);
        return json;
    }

    private static Push ToPush(string id, AlertKind kind, string title, string body, JsonObject json) =>
        new(id, kind, title, body, json.ToJsonString()) { Link = (string?)json["link"] };

    private static string Name(AlertKind kind) => kind == AlertKind.LinkLost ? "link lost" : kind.ToString().ToLowerInvariant();

    private static int Urgency(AlertKind kind) =>
        Array.IndexOf([AlertKind.Waiting, AlertKind.Failed, AlertKind.Stalled, AlertKind.LinkLost, AlertKind.Finished], kind);

    private static bool WasStopped(Alert alert) => alert.Verdict?.Kind == OutcomeKind.Aborted;

    private static string Title(Alert alert) =>
        $"{alert.Instance.OneLine(LongestName)}: {(WasStopped(alert) ? "stopped" : Name(alert.Kind))}";

    private static string Sentence(Alert alert)
    {
        var (instance, duration) = (alert.Instance.OneLine(LongestName), Words.Span(alert.Duration));
        return alert.Kind switch
        {
            AlertKind.Waiting => $"{instance} has been waiting for an answer for {duration}.",
            AlertKind.Failed => $"{instance} failed after {duration}.",
            AlertKind.Stalled => $"{instance} has stalled: its provider keeps failing. The next attempt is in {Words.Span(alert.NextAttemptIn ?? default)}.",
            AlertKind.LinkLost => $"{instance} has been unreachable for {duration}, with a turn running: link lost.",
            _ when WasStopped(alert) => $"{instance} was stopped after {duration}.",
            _ => $"{instance} finished after {duration}.",
        };
    }

    private static string Describe(Request request) => request switch
    {
        PermissionRequest asked =>
            $"Permission for {asked.Action}: {asked.Call?.Subject ?? string.Join(", ", asked.Targets)}".OneLine(LongestDetail),
        QuestionRequest asked =>
            $"Question: {string.Join(" ", asked.Questions.Select(question => question.Text).Prepend(asked.Message)).Trim()}"
                .OneLine(LongestDetail),
        _ => request.Id.OneLine(),
    };

    private IEnumerable<string> Details(Alert alert)
    {
        if (!withDetail)
            return [];
        string?[] details =
        [
            alert.Session?.Title is { Length: > 0 } title ? SafeText.Quote(title.OneLine(LongestName)) : null,
            Lines.InWorktree(alert.Worktree),
            alert.Request is { } request ? Describe(request) : null,
            alert.Verdict?.Reason?.OneLine(LongestDetail),
            alert.Reply?.OneLine(LongestDetail),
        ];
        return details.OfType<string>().Where(detail => detail.Length > 0);
    }
}
