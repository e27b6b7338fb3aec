using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Turns;

namespace OpenCodeRelayMcp.Tools;

internal sealed class InstancesTool(InstanceRegistry registry, FleetWatch fleetWatch, Handouts handouts, int maxChars)
{
    private const int RecentSessions = 10;

    public async Task<ToolResult> RunAsync(ToolArguments arguments, CancellationToken cancellation)
    {
        var chosen = arguments.Text(ToolSpecs.Instance) is { } name ? await registry.ResolveAsync(name, cancellation) : null;
        var watch = arguments.Seconds(ToolSpecs.Wait) is { Ticks: > 0 } wait
            ? await fleetWatch.WatchAsync(instance => chosen is null || instance.Name == chosen.Name, wait, cancellation)
            : null;
        var news = watch is null ? null : WatchText.Of(watch);
        var status = watch is { Changes: [], HadAnyToWatch: true } ? CallStatus.Pending : CallStatus.Done;
        if (chosen is not null)
            return await DescribeAsync(watch is null ? chosen : await registry.ResolveAsync(chosen.Name, cancellation), news, status, cancellation);

        var survey = watch?.Survey ?? await registry.SurveyAsync(cancellation);
        Remember(survey.Findings);
        var listing = FleetText.Of(survey, registry.Time.GetUtcNow(), maxChars - (news?.Length + 1 ?? 0));
        return new(status, Lines.Join(news, listing)) { Data = () => ResultData.Of(survey, watch) };
    }

    private async Task<ToolResult> DescribeAsync(Instance instance, string? news, CallStatus status, CancellationToken cancellation)
    {
        var finding = new Finding(instance, await registry.Checks.CheckAsync(instance));
        Remember([finding]);
        var summary = Lines.Join(news, FleetText.Entry(finding, registry.Time.GetUtcNow()));
        if (finding.Health is not Answering answering)
            return new(CallStatus.Failed, summary) { Data = () => ResultData.Of(finding) };

        using var tether = new Tether(registry, instance, NoProgress.Instance, TimeSpan.Zero, cancellation) { OutlastsSilence = false };
        var (sessions, catalog) = await tether.RetryAsync(current =>
            Concurrently.Both(current.ListSessionsAsync(RecentSessions, tether.Token), current.Client.GetCatalogAsync(withCommands: true, tether.Token)));
        return new(status, Lines.Join(summary, DetailText.Of(instance, answering.Workload, sessions, catalog, maxChars - summary.Length)))
        {
            Data = () => ResultData.Of(finding, sessions, catalog),
        };
    }

    private void Remember(IEnumerable<Finding> shown) =>
        handouts.Told(shown.Select(finding => finding.Health).OfType<Answering>().SelectMany(health => health.Workload.Requests));
}
