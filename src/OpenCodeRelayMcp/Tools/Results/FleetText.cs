using System.Text;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The list of instances, with those that need attention first.</summary>
internal static class FleetText
{
    private const int MostProblems = 10;
    private const int RoomForLastLine = 200;

    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(3);

    public static IEnumerable<Finding> InOrder(Survey survey) =>
        survey.Findings.OrderBy(finding => finding.Health.State).ThenBy(finding => finding.Instance.Name, StringComparer.OrdinalIgnoreCase);

    public static string Of(Survey survey, DateTimeOffset now, int maxChars)
    {
        var counts = survey.Findings.CountBy(finding => finding.Health.State).OrderBy(count => count.Key).Select(count => $"{count.Value} {count.Key.Name()}");
        var text = new StringBuilder(
            survey.Findings.Count > 0 ? $"{Words.Count(survey.Findings.Count, "instance")}: {string.Join(", ", counts)}"
            : survey.Problems.Any(problem => problem.HidesInstances) ? "No instances can be seen."
            : "No instances are connected. Start opencode-connected on the machine that you want to reach.");
        var problems = Lines.Join(
        [
            .. survey.Problems.OrderBy(problem => !problem.HidesInstances).Take(MostProblems).Select(problem => $"Warning: {problem.Text.OneLine(800)}"),
            survey.Problems.Count > MostProblems ? $"{survey.Problems.Count - MostProblems} more warnings; opencode-relay-mcp doctor lists them all." : null,
        ]);

        var shown = 0;
        foreach (var entry in InOrder(survey).Select(finding => Entry(finding, now)))
        {
            if (shown > 0 && text.Length + entry.Length + problems.Length + RoomForLastLine > maxChars)
                break;
            text.Append('\n').Append(entry);
            shown++;
        }

        var rest = survey.Findings.Count - shown;
        return Lines.Join(text.ToString(), rest > 0 ? $"{rest} more do not fit. Every tool takes their names, or words of them, as instance." : null, problems);
    }

    public static string Entry(Finding finding, DateTimeOffset now)
    {
        var (instance, health) = finding;
        var answering = health as Answering;
        var line = Lines.Dotted(
            $"- {instance.Name}: {health.State.Name()}",
            instance.Endpoint.Hostname is { } host ? $"host {host.OneLine(80)}" : null,
            instance.Directory?.OneLine(),
            answering is null ? null : $"OpenCode {answering.Version.OneLine(40)}",
            answering is null ? null : answering.Latest is { } latest ? $"latest {Lines.Titled(latest)} {Lines.Ago(instance, latest.Updated)}" : "no session yet",
            now - health.CheckedAt > Fresh ? $"checked {Words.Span(now - health.CheckedAt)} ago" : null);
        var detail = health switch
        {
            Failing failing => $"Since {Words.Span(now - failing.Since)} ago: {Faults.Explain(failing.Fault, failing.Reason)}",
            Overdue => "It may be asleep or slow. Ask again in a few seconds.",
            _ => answering is null ? "" : Describe(instance, answering),
        };
        detail = Lines.Join(detail, Lines.Warning(instance));
        return detail.Length == 0 ? line : $"{line}\n  {detail.Replace("\n", "\n  ", StringComparison.Ordinal)}";
    }

    private static string Describe(Instance instance, Answering health) => Lines.Join(
    [
        .. health.Workload.ByRoot.SelectMany(work => Describe(instance, work, work.SessionId == health.Latest?.Id)),
        .. health.Workload.RequestsOutsideTurns.Select(request => WorkText.Of(instance, request, isSubagents: false)),
    ]);

    private static string?[] Describe(Instance instance, Work work, bool isLatest) =>
        [isLatest ? null : $"Session {work.SessionId.OneLine()} is {work.State.Name()}.", WorkText.Of(instance, work)];
}
