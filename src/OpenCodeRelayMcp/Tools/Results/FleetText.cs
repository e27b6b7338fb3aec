using System.Text;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The list of instances, with those that need attention first.</summary>
internal sealed class FleetText(CallSyntax calls)
{
    private const int MostProblems = 10;
    private const int RoomForLastLine = 200;

    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(3);

    private readonly WorkText _workText = new(calls);

    public string Of(Survey survey, DateTimeOffset now, int maxChars)
    {
        var layout = new FleetLayout(survey, finding => Entry(finding, now).Length, calls);
        var text = new StringBuilder(Heading(layout.Entries, survey.Problems));
        var warnings = Lines.Join([NoteOnCandidates(survey.Fleet), .. Warnings(survey.Problems)]);
        var shown = 0;
        foreach (var entry in layout.Entries.Select(finding => Entry(finding, now, layout.OtherProjectsOf(finding.Instance))))
        {
            if (shown > 0 && text.Length + entry.Length + warnings.Length + RoomForLastLine > maxChars)
                break;
            text.Append('\n').Append(entry);
            shown++;
        }

        var left = layout.Entries.Count - shown;
        var leftOut = left > 0 ? $"{left} more do not fit. Every tool takes their names, or words of them, as instance." : null;
        return Lines.Join(text.ToString(), leftOut, warnings);
    }

    public string Entry(Finding finding, DateTimeOffset now, string? projects = null)
    {
        var line = Lines.Dotted(Facts(finding, now));
        var detail = finding.Health switch
        {
            Failing failing => $"Since {Words.Span(now - failing.Since)} ago: {Faults.Explain(failing.Fault, failing.Reason)}",
            Answering answering => Lines.Join([.. Activity(finding.Instance, answering), LastTurn(finding, answering)]),
            Slow slow => $"No state so far: {slow.Reason}. Ask again in a moment.",
            _ => "It may be asleep or slow. Ask again in a few seconds.",
        };
        detail = Lines.Join(detail, Lines.Warning(finding.Instance), projects);
        return detail.Length == 0 ? line : $"{line}\n  {detail.Replace("\n", "\n  ", StringComparison.Ordinal)}";
    }

    private static string Heading(IReadOnlyList<Finding> findings, IReadOnlyList<Problem> problems)
    {
        if (findings.Count > 0)
        {
            var counts = findings
                .CountBy(finding => finding.Health.State)
                .OrderBy(count => count.Key)
                .Select(count => $"{count.Value} {count.Key.Name()}");
            return $"{Words.Count(findings.Count, "instance")}: {string.Join(", ", counts)}";
        }

        if (problems.Any(problem => problem.HidesInstances))
            return "No instances can be seen.";
        return $"No instances are connected. {Faults.CureForNoInstances}";
    }

    private static string? NoteOnCandidates(Fleet fleet)
    {
        if (fleet.Candidates.Count(candidate => candidate.IsUnanswered) is > 0 and var count)
            return $"{Words.Count(count, "other device")} had not answered yet. Any that runs OpenCode can be called by its name.";
        return fleet is { Launchers: [], Candidates: [_, ..] } ? "No device on the tailnet answers on TAILSCALE_PORTS." : null;
    }

    private static IEnumerable<string> Warnings(IReadOnlyList<Problem> problems)
    {
        foreach (var problem in problems.OrderByDescending(problem => problem.HidesInstances).Take(MostProblems))
            yield return $"Warning: {problem.Text.OneLine(800)}";
        if (problems.Count > MostProblems)
            yield return $"{problems.Count - MostProblems} more warnings; opencode-relay-mcp doctor lists them all.";
    }

    private static IEnumerable<string?> Facts(Finding finding, DateTimeOffset now)
    {
        var (instance, health) = finding;
        yield return $"- {instance.Name}: {health.State.Name()}";
        yield return finding.LastTurn?.Failure is null ? null : "last turn failed";

        // A project's host and version are its launcher's.
        var isProject = instance.Launcher is not null;
        if (!isProject && instance.Endpoint.Hostname is { } host)
            yield return $"host {host.OneLine(80)}";
        yield return instance.Directory?.OneLine();
        if (health is Answering answering)
        {
            yield return isProject ? null : $"OpenCode {answering.Version.OneLine(40)}";
            if (answering.Latest is { } latest)
                yield return $"latest {Lines.Titled(latest)} {Lines.Ago(instance, latest.Updated)}";
            else if (instance.Folders.InUse.Any(folder => folder.LastUsed is not null))
                yield return "used in a worktree or subfolder";
            else
                yield return "no session yet";
        }

        if (now - health.CheckedAt > Fresh)
            yield return $"checked {Words.Span(now - health.CheckedAt)} ago";
    }

    private string? LastTurn(Finding finding, Answering health)
    {
        if (finding.LastTurn is not { } turn)
            return null;
        var where = turn.SessionId == health.Latest?.Id ? "" : $", in session {turn.SessionId.OneLine()},";
        var answer = turn.FirstLine is { Length: > 0 } line ? $": {SafeText.Quote(line)}" : ".";
        var read = calls.Call("read", finding.Instance.Name, ("session", turn.SessionId));
        return Lines.Join(
            finding.HasNews ? $"Last turn{where} {turn.Verdict.Kind.Name()} {Lines.Ago(finding.Instance, turn.Ended)}{answer}" : null,
            turn.Failure is { } failure ? $"Failed: {failure.OneLine().TrimEnd('.')}. See it with {read}" : null);
    }

    private static string Where(Instance instance, Work work)
    {
        var place = Lines.InWorktree(instance.Folders.WorktreeAt(work.OtherFolder)) ?? work.OtherFolder?.OneLine();
        return place is null ? "" : $" in {place}";
    }

    private IEnumerable<string> Activity(Instance instance, Answering health)
    {
        foreach (var work in health.Workload.ByRoot)
        {
            if (work.SessionId != health.Latest?.Id)
                yield return $"Session {work.SessionId.OneLine()}{Where(instance, work)} is {work.State.Name()}.";
            yield return _workText.Of(instance, work);
        }

        foreach (var request in health.Workload.RequestsOutsideTurns)
            yield return _workText.Of(instance, request, sessionId: null);
    }
}
