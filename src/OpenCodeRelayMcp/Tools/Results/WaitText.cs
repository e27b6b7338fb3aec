using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Listing;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What happened while <c>instances</c> waited.</summary>
internal sealed class WaitText(CallSyntax calls)
{
    private const int MostLines = 20;

    public string Of(WaitResult wait) =>
        Lines.Join([.. wait.Changes.Take(MostLines).Select(Of), Summary(wait), StillBusy(wait)]);

    private static string? Summary(WaitResult wait) => wait switch
    {
        { Changes.Count: > MostLines } => $"{wait.Changes.Count - MostLines} more have ended or are waiting.",
        { Changes.Count: > 0 } => null,
        { Awaited.Count: > 0 } => "Nothing finished in that time. Call again to go on waiting.",
        _ => "No instance is busy, so there is nothing to wait for.",
    };

    private static string? StillBusy(WaitResult wait)
    {
        var busyNames = wait.Survey.Findings
            .Where(finding => finding.Health.State is InstanceState.Busy or InstanceState.Retrying)
            .Select(finding => finding.Instance.Name)
            .ToHashSet();
        var quietestFirst = wait.Awaited
            .Where(one => one.QuietFor is not null && busyNames.Contains(one.Name))
            .OrderByDescending(one => one.QuietFor)
            .Select(one => $"{one.Name} (no activity for {Words.Span(one.QuietFor ?? default)})")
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
