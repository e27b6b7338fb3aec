using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Watching;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What happened while <c>instances</c> waited.</summary>
internal sealed class WatchText(CallSyntax calls)
{
    private const int MostLines = 20;

    public string Of(WatchResult watch) =>
        Lines.Join([.. watch.Changes.Take(MostLines).Select(Of), Summary(watch), StillBusy(watch)]);

    private static string? Summary(WatchResult watch) => watch switch
    {
        { Changes.Count: > MostLines } => $"{watch.Changes.Count - MostLines} more have ended or are waiting.",
        { Changes.Count: > 0 } => null,
        { HadAnyToWatch: true } => "Nothing finished in that time. Call again to go on waiting.",
        _ => "No instance is busy, so there is nothing to wait for.",
    };

    private static string? StillBusy(WatchResult watch)
    {
        var busyNames = watch.Survey.Findings
            .Where(finding => finding.Health.State is InstanceState.Busy or InstanceState.Retrying)
            .Select(finding => finding.Instance.Name)
            .ToHashSet();
        var quietestFirst = watch.QuietFor
            .Where(entry => busyNames.Contains(entry.Key))
            .OrderByDescending(entry => entry.Value)
            .Select(entry => $"{entry.Key} (no activity for {Words.Span(entry.Value)})")
            .ToList();
        return quietestFirst.Count > 0 ? $"Still busy: {Words.List(quietestFirst, MostLines)}" : null;
    }

    private string Of(FleetChange change)
    {
        var name = change.Instance.Name;
        var kind = change.Verdict.Kind;
        var reason = change.Verdict.Reason?.OneLine().TrimEnd('.');
        if (kind == OutcomeKind.LinkLost)
            return $"{name} became unreachable: {reason}.";
        if (kind == OutcomeKind.Waiting)
            return $"{name} is waiting for an answer in session {change.SessionId?.OneLine()}; the request is below.";
        var ending = reason is null ? kind.Name() : $"{kind.Name()} ({reason})";
        return $"{name} {ending}. Get its reply with {calls.WaitForTurn(change.Instance, change.SessionId)}";
    }
}
