using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Listing;

namespace OpenCodeRelayMcp.Tools;

internal sealed class InstancesTool(
    InstanceRegistry registry, FleetWait fleetWait, LastTurns lastTurns, ReportedWork reported, int maxChars, CallSyntax calls)
{
    private readonly FleetText _fleetText = new(calls);

    public async Task<ToolResult> RunAsync(ToolArguments arguments, CancellationToken cancellation)
    {
        var cursor = arguments.Text(ToolSpecs.Cursor) is { } text ? ShownRequests.Parse(text) : null;
        var chosen = arguments.Text(ToolSpecs.Instance) is { } name ? await registry.ResolveAsync(name, cancellation) : null;
        var wait = arguments.SecondsAboveZero(ToolSpecs.Wait) is { } seconds
            ? await fleetWait.WaitAsync(IsOfInterest, cursor, seconds, cancellation)
            : null;
        var news = wait is null ? null : new WaitText(calls).Of(wait);
        var status = wait is { Changes: [], Awaited: [_, ..] } ? CallStatus.Pending : CallStatus.Done;

        // Its tunnel may have moved during the wait.
        if (chosen is not null)
            return await DescribeAsync(wait is null ? chosen : await registry.ResolveAsync(chosen.Name, cancellation), news, cursor, status, cancellation);

        var survey = wait?.Survey ?? await registry.SurveyAsync(cancellation);
        survey = survey with { Findings = await lastTurns.AddToAsync(survey.Findings, cancellation) };
        var isComplete = survey.Findings.All(finding => finding.Health is Answering);
        var next = NoteShown(survey.Findings, stillKnown: isComplete ? null : cursor);
        var waitOn = WaitOn(next, instance: null);
        var listing = _fleetText.Of(survey, registry.Time.GetUtcNow(), maxChars - Lines.Join(news, waitOn).Length - 1);
        return new(status, Lines.Join(news, listing, waitOn)) { Data = () => ResultData.Of(survey, wait, next) };

        bool IsOfInterest(Instance instance) => chosen is null || instance.Name == chosen.Name || instance.Launcher?.Name == chosen.Name;
    }

    private async Task<ToolResult> DescribeAsync(
        Instance instance, string? news, ShownRequests? cursor, CallStatus status, CancellationToken cancellation)
    {
        var fleet = registry.Current;
        var began = registry.Time.GetTimestamp();
        var findings = await lastTurns.AddToAsync(await CheckWithItsProjectsAsync(instance, fleet), cancellation);
        var finding = findings[0];
        var next = NoteShown(findings, stillKnown: cursor);
        var entries = findings.Select(found => _fleetText.Entry(found, registry.Time.GetUtcNow()));
        var summary = Lines.Join([news, .. entries, FleetLayout.AllProjectsOf(instance, fleet), WaitOn(next, instance.Name)]);
        if (finding.Health is not Answering answering)
            return new(finding.Health is Slow ? CallStatus.Pending : CallStatus.Failed, summary) { Data = () => ResultData.Of(finding, fleet) };

        using var connection = new InstanceConnection(registry, instance, wait: null, NoProgress.Instance, cancellation);
        connection.Clock.StopAt(registry.Timeouts.Call - registry.Time.GetElapsedTime(began));
        var detail = await InstanceDetail.ReadAsync(connection);
        var text = DetailText.Of(instance, answering.Workload, detail, maxChars - summary.Length);
        return new(status, Lines.Join(summary, text)) { Data = () => ResultData.Of(finding, fleet, detail, next) };
    }

    /// <returns>The instance itself, and then those of its projects, or its twin, in which something is going on.</returns>
    private async Task<List<Finding>> CheckWithItsProjectsAsync(Instance instance, Fleet fleet)
    {
        var related = fleet.OpenProjects.Where(other => other.Launcher == instance || (other != instance && other.Name == instance.Name));
        var (own, others) = await Concurrently.Both(
            registry.Checks.CheckAsync(instance, registry.Timeouts.Call),
            Task.WhenAll(related.Select(async other => new Finding(other, await registry.Checks.CheckAsync(other)))));
        return [new(instance, own), .. others.Where(other => other.IsActive || other.Health is Slow)];
    }

    /// <param name="stillKnown">The caller's cursor, where this result cannot tell which of its requests are over.</param>
    /// <returns>The next cursor; null if no request is known.</returns>
    private string? NoteShown(IEnumerable<Finding> shown, ShownRequests? stillKnown)
    {
        var requests = shown.SelectMany(finding => finding.Workload.Requests).ToList();
        reported.NoteRequests(requests);
        var next = new ShownRequests([.. requests.Select(ShownRequests.MarkOf), .. stillKnown?.Marks ?? []]);
        return next.Marks.Count > 0 ? next.ToString() : null;
    }

    private string? WaitOn(string? cursor, string? instance) => cursor is null
        ? null
        : $"To wait for other news than the requests shown: {calls.Call("instances", instance, ("wait_seconds", CallSyntax.SuggestedWaitSeconds), ("cursor", cursor))}";
}
