using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Turns;

namespace OpenCodeRelayMcp.Tools;

internal sealed class SendTool(Dispatcher dispatcher, OutcomeResults outcomes, TimeSpan? configuredWait)
{
    private static readonly TimeSpan WithProgress = TimeSpan.FromSeconds(300);

    /// <summary>Common clients give up on a silent call after 60 s.</summary>
    private static readonly TimeSpan WithoutProgress = TimeSpan.FromSeconds(50);

    public static TimeSpan Wait(TimeSpan? given, TimeSpan? configured, bool hasProgress) => given ?? configured ?? (hasProgress ? WithProgress : WithoutProgress);

    public async Task<ToolResult> RunAsync(ToolArguments arguments, IProgressSink? progress, CancellationToken cancellation)
    {
        var order = SendOrders.From(arguments);
        var wait = Wait(arguments.Seconds(ToolSpecs.Wait), configuredWait, progress is not null);
        var outcome = await dispatcher.SendAsync(arguments.Required(ToolSpecs.Instance), order, wait, progress ?? NoProgress.Instance, cancellation);
        if (order is AbortOrder && arguments.Has(ToolSpecs.Message))
            outcome = outcome with { Remarks = [.. outcome.Remarks, "The message was not sent; send it in a call of its own."] };
        return outcomes.ToResult(outcome, order);
    }
}
