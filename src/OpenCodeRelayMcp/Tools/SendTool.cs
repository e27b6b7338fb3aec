using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelayMcp.Attaching;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Cards;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools;

/// <param name="proofs">Set where only a person may allow a request.</param>
internal sealed class SendTool(SendDispatcher dispatcher, FileGatherer gatherer, OutcomeResults outcomes, TimeSpan? configuredWait, Proofs? proofs)
{
    private static readonly TimeSpan WithProgress = TimeSpan.FromSeconds(300);

    /// <summary>Common clients give up on a silent call after 60 s.</summary>
    private static readonly TimeSpan WithoutProgress = TimeSpan.FromSeconds(50);

    public static TimeSpan Wait(TimeSpan? given, TimeSpan? configured, bool hasProgress)
    {
        var byDefault = hasProgress ? WithProgress : WithoutProgress;
        return given ?? configured ?? byDefault;
    }

    public async Task<ToolResult> RunAsync(ToolArguments arguments, IProgressSink? progress, CancellationToken cancellation)
    {
        var order = new SendArguments(arguments).ToOrder();
        var instance = arguments.Required(ToolSpecs.Instance);
        if (order is AnswerOrder { Answer: Approval } approval)
            proofs?.Require(instance, approval.RequestId, arguments.Text(CardArguments.Proof));
        var wait = Wait(arguments.Seconds(ToolSpecs.Wait), configuredWait, hasProgress: progress is not null);

        // Fetching a file uses up some of the wait, since a chat gives up on the call as a whole.
        var began = Stopwatch.GetTimestamp();
        var files = await gatherer.GatherAsync(arguments.List(ToolSpecs.Attach), wait, cancellation);
        if (files.Count > 0)
            (order, wait) = (order.With([.. files.Select(file => file.Content)]), Durations.Max(wait - Stopwatch.GetElapsedTime(began), TimeSpan.Zero));
        var outcome = await dispatcher.SendAsync(instance, order, wait, progress ?? NoProgress.Instance, cancellation);
        outcome = outcome with { Remarks = [.. outcome.Remarks, .. files.Select(file => file.Remark).OfType<string>()] };
        if (order is AbortOrder && arguments.Has(ToolSpecs.Message))
            outcome = outcome with { Remarks = [.. outcome.Remarks, "The message was not sent; send it in a call of its own."] };
        return outcomes.ToResult(outcome, order);
    }
}
