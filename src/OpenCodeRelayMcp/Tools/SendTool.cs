using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Cards;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools;

/// <param name="proofs">Set where only a person may allow a request.</param>
internal sealed class SendTool(SendDispatcher dispatcher, OutcomeResults outcomes, TimeSpan? configuredWait, Proofs? proofs)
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
        var outcome = await dispatcher.SendAsync(instance, order, wait, progress ?? NoProgress.Instance, cancellation);
        if (order is AbortOrder && arguments.Has(ToolSpecs.Message))
            outcome = outcome with { Remarks = [.. outcome.Remarks, "The message was not sent; send it in a call of its own."] };
        return outcomes.ToResult(outcome, order);
    }
}
