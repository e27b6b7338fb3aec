using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Watching;

namespace OpenCodeRelayMcp.Tools;

internal sealed class InstancesTool(
    InstanceRegistry registry, FleetWatch fleetWatch, ReportedWork reported, int maxChars, CallSyntax calls)
{
    private const int RecentSessions = 10;

    private readonly FleetText _fleetText = new(calls);

    public async Task<ToolResult> RunAsync(ToolArguments arguments, CancellationToken cancellation)
    {
        var chosen = arguments.Text(ToolSpecs.Instance) is { } name ? await registry.ResolveAsync(name, cancellation) : null;
        WatchResult? watch = null;
        if (arguments.SecondsAboveZero(ToolSpecs.Wait) is { } wait)
            watch = await fleetWatch.WatchAsync(instance => chosen is null || instance.Name == chosen.Name, wait, cancellation);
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
        NoteRequestsShown(survey.Findings);
        var roomForListing = news is null ? maxChars : maxChars - news.Length - 1;
        var listing = _fleetText.Of(survey, registry.Time.GetUtcNow(), roomForListing);
        return new(status, Lines.Join(news, listing)) { Data = () => ResultData.Of(survey, watch) };
    }

    private async Task<ToolResult> DescribeAsync(
        Instance instance, string? news, CallStatus status, CancellationToken cancellation)
    {
        var finding = new Finding(instance, await registry.Checks.CheckAsync(instance));
        NoteRequestsShown([finding]);
        var summary = Lines.Join(news, _fleetText.Entry(finding, registry.Time.GetUtcNow()));
        if (finding.Health is not Answering answering)
            return new(CallStatus.Failed, summary) { Data = () => ResultData.Of(finding) };

        using var connection = new InstanceConnection(registry, instance, wait: null, NoProgress.Instance, cancellation);
        var (sessions, catalog) = await connection.RetryAsync(current => Concurrently.Both(
            current.ListSessionsAsync(RecentSessions, connection.Token),
            current.Client.GetCatalogAsync(withCommands: true, connection.Token)));
        var detail = DetailText.Of(instance, answering.Workload, sessions, catalog, maxChars - summary.Length);
        return new(status, Lines.Join(summary, detail)) { Data = () => ResultData.Of(finding, sessions, catalog) };
    }

    private void NoteRequestsShown(IEnumerable<Finding> shown)
    {
        var answering = shown.Select(finding => finding.Health).OfType<Answering>();
        reported.NoteRequests(answering.SelectMany(health => health.Workload.Requests));
    }
}
