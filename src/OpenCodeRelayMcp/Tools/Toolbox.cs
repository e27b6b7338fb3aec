using System.Text.Json;
using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Listing;

namespace OpenCodeRelayMcp.Tools;

/// <summary>The way in to all three tools, for MCP and the shell alike, and their one error boundary.</summary>
internal sealed partial class Toolbox
{
    private readonly InstancesTool _instances;
    private readonly SendTool _send;
    private readonly ReadTool _read;
    private readonly Pager _pager;
    private readonly RefusalText _refusalText;
    private readonly ILogger _logger;

    /// <param name="calls">How results spell the next call for this caller.</param>
    /// <param name="outlivesCalls">False if the process ends with its one call.</param>
    public Toolbox(Services services, CallSyntax calls, bool outlivesCalls)
    {
        var (registry, settings, logging) = services;
        var reported = new ReportedWork();
        var unstarted = new UnstartedPrompts(registry.Time, outlivesCalls);
        _pager = new(settings.MaxResultChars, calls);
        var lastTurns = new LastTurns(settings.Timeouts, registry.Time);
        _instances = new(registry, new FleetWait(registry, reported, unstarted), lastTurns, reported, settings.MaxResultChars, calls);
        _send = new(new SendDispatcher(registry, unstarted), new OutcomeResults(_pager, reported, calls), settings.SendTimeout);
        _read = new(registry, unstarted, reported, new ReviewTool(settings, calls), _pager, calls);
        _refusalText = new(calls);
        _logger = logging.CreateLogger<Toolbox>();
    }

    /// <param name="progress">Null if the caller cannot hear any.</param>
    public async Task<ToolResult> CallAsync(
        ToolSpec tool, IEnumerable<KeyValuePair<string, JsonElement>> given, IProgressSink? progress, CancellationToken cancellation)
    {
        ToolResult result;
        try
        {
            result = await RunAsync(tool, new ToolArguments(tool, given), progress, cancellation);
        }
        catch (UsageException mistake)
        {
            result = new(CallStatus.Usage, mistake.Message);
        }
        catch (CallException refusal)
        {
            result = new(CallStatus.Failed, _refusalText.Of(refusal));
        }
        catch (Exception defect) when (!cancellation.IsCancellationRequested)
        {
            LogDefect(tool.Name, defect);
            var cause = $"{defect.GetType().Name}: {defect.Message.OneLine()}";
            result = new(CallStatus.Failed, $"The relay server failed inside ({cause}). Check with read before sending anything again.");
        }

        return result with { Text = _pager.Clamp(result.Text) };
    }

    private Task<ToolResult> RunAsync(
        ToolSpec tool, ToolArguments arguments, IProgressSink? progress, CancellationToken cancellation)
    {
        if (tool == ToolSpecs.Instances)
            return _instances.RunAsync(arguments, cancellation);
        if (tool == ToolSpecs.Send)
            return _send.RunAsync(arguments, progress, cancellation);
        return _read.RunAsync(arguments, progress ?? NoProgress.Instance, cancellation);
    }

    [LoggerMessage(LogLevel.Error, "{Tool} failed")]
    private partial void LogDefect(string tool, Exception defect);
}
