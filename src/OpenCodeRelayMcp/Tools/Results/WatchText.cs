using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

internal static class WatchText
{
    private const int MostLines = 20;

    public static string Of(WatchResult watch)
    {
        var busy = watch.Survey.Findings.Where(finding => finding.Health.State is InstanceState.Busy or InstanceState.Retrying).Select(finding => finding.Instance.Name).ToHashSet();
        var stillBusy = watch.Quiet.Where(entry => busy.Contains(entry.Key));
        var quiet = Words.List(stillBusy.OrderByDescending(entry => entry.Value).Select(entry => $"{entry.Key} (no activity for {Words.Span(entry.Value)})"), MostLines);
        return Lines.Join(
        [
            .. watch.Changes.Take(MostLines).Select(Of),
            watch.Changes.Count > MostLines ? $"{watch.Changes.Count - MostLines} more have ended or are waiting." : null,
            watch.Changes.Count > 0 ? null : watch.HadAnyToWatch ? "Nothing finished in that time. Call again to go on waiting." : "No instance is busy, so there is nothing to wait for.",
            quiet.Length > 0 ? $"Still busy: {quiet}" : null,
        ]);
    }

    private static string Of(Change change)
    {
        var (name, reason) = (change.Instance.Name, change.Verdict.Reason?.OneLine().TrimEnd('.'));
        return change.Verdict.Kind switch
        {
            OutcomeKind.LinkLost => $"{name} became unreachable: {reason}.",
            OutcomeKind.Waiting => $"{name} is waiting for an answer in session {change.SessionId?.OneLine()}; the request is below.",
            var kind => $"{name} {kind.Name()}{(reason is null ? "" : $" ({reason})")}. Get its reply with {Lines.PickUp(change.Instance, change.SessionId)}",
        };
    }
}
