using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Watching;

namespace OpenCodeRelayMcp.Tools;

internal sealed class InstancesTool(
    InstanceRegistry registry, FleetWatch fleetWatch, FailedTurns failedTurns, ReportedWork reported, int maxChars, CallSyntax calls)
{
    private readonly FleetText _fleetText = new(calls);

    public async Task<ToolResult> RunAsync(ToolArguments arguments, CancellationToken cancellation)
    {
        var chosen = arguments.Text(ToolSpecs.Instance) is { } name ? await registry.ResolveAsync(name, cancellation) : null;
        WatchResult? watch = null;
        if (arguments.SecondsAboveZero(ToolSpecs.Wait) is { } wait)
            watch = await fleetWatch.WatchAsync(IsOfInterest, wait, cancellation);
        var news = watch is null ? null : new WatchText(calls).Of(watch);
        var status = watch is { Changes: [], HadAnyToWatch: true } ? CallStatus.Pending : CallStatus.Done;
        if (chosen is not null)
        {
            // Its tunnel may have moved during the wait.
            if (watch is not null)
                chosen = await registry.ResolveAsync(chosen.Name, cancellation);
            return await DescribeAsync(chosen, news, status, cancellation);
        }

        var survey = watch?.Survey ?? await registry.SurveyAsync(cancellation);
        survey = survey with { Findings = await failedTurns.AddToAsync(survey.Findings, cancellation) };
        NoteRequestsShown(survey.Findings);
        var roomForListing = news is null ? maxChars : maxChars - news.Length - 1;
        var listing = _fleetText.Of(survey, registry.Time.GetUtcNow(), roomForListing);
        return new(status, Lines.Join(news, listing)) { Data = () => ResultData.Of(survey, watch) };

        bool IsOfInterest(Instance instance) => chosen is null || instance.Name == chosen.Name || instance.Launcher?.Name == chosen.Name;
    }

    private async Task<ToolResult> DescribeAsync(
        Instance instance, string? news, CallStatus status, CancellationToken cancellation)
    {
        var fleet = registry.Current;
        var began = registry.Time.GetTimestamp();
        var findings = await failedTurns.AddToAsync(await CheckWithItsProjectsAsync(instance, fleet), cancellation);
        var finding = findings[0];
        NoteRequestsShown(findings);
        var entries = findings.Select(found => _fleetText.Entry(found, registry.Time.GetUtcNow()));
        var summary = Lines.Join([news, .. entries, FleetLayout.AllProjectsOf(instance, fleet)]);
        if (finding.Health is not Answering answering)
            return new(finding.Health is Slow ? CallStatus.Pending : CallStatus.Failed, summary) { Data = () => ResultData.Of(finding, fleet) };

        using var connection = new InstanceConnection(registry, instance, wait: null, NoProgress.Instance, cancellation);
        connection.StopAt(registry.Timeouts.Call - registry.Time.GetElapsedTime(began));
        var detail = await InstanceDetail.ReadAsync(connection);
        var text = DetailText.Of(instance, answering.Workload, detail, maxChars - summary.Length);
        return new(status, Lines.Join(summary, text)) { Data = () => ResultData.Of(finding, fleet, detail) };
    }

    /// <returns>The instance itself, and then those of its projects, or its twin, in which something is going on.</returns>
    private async Task<List<Finding>> CheckWithItsProjectsAsync(Instance instance, Fleet fleet)
    {
        var related = fleet.OpenProjects.Where(other => other.Launcher == instance || (other != instance && other.Name == instance.Name));
        var (own, others) = await Concurrently.Both(
            registry.Checks.CheckAsync(instance, registry.Timeouts.Call),
            Task.WhenAll(related.Select(async other => new Finding(other, await registry.Checks.CheckAsync(other)))));
        return [new(instance, own), .. others.Where(other => Survey.IsActive(other) || other.Health is Slow)];
    }

    private void NoteRequestsShown(IEnumerable<Finding> shown)
    {
        var answering = shown.Select(finding => finding.Health).OfType<Answering>();
        reported.NoteRequests(answering.SelectMany(health => health.Workload.Requests));
    }
}
