using System.Text.Json;
using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools;

/// <summary>The way in to all three tools, for MCP and the shell alike, and their one error boundary.</summary>
internal sealed partial class Toolbox
{
    private readonly InstancesTool _instances;
    private readonly SendTool _send;
    private readonly ReadTool _read;
    private readonly Pager _pager;
    private readonly ILogger _logger;

    /// <param name="outlivesCalls">False if the process ends with its one call.</param>
    public Toolbox(InstanceRegistry registry, Settings settings, ILoggerFactory logging, bool outlivesCalls)
    {
        var handouts = new Handouts();
        var unstarted = new UnstartedPrompts(registry.Time, outlivesCalls);
        _pager = new(settings.MaxResultChars);
        var outcomes = new OutcomeResults(_pager, handouts);
        _instances = new(registry, new FleetWatch(registry, handouts, unstarted), handouts, settings.MaxResultChars);
        _send = new(new Dispatcher(registry, unstarted), outcomes, settings.SendTimeout);
        _read = new(registry, unstarted, outcomes, handouts, _pager);
        _logger = logging.CreateLogger<Toolbox>();
    }

    /// <param name="progress">Null if the caller cannot hear any.</param>
    public async Task<ToolResult> CallAsync(ToolSpec tool, IEnumerable<KeyValuePair<string, JsonElement>> given, IProgressSink? progress, CancellationToken cancellation)
    {
        ToolResult result;
        try
        {
            var arguments = new ToolArguments(tool, given);
            result = await (tool == ToolSpecs.Instances ? _instances.RunAsync(arguments, cancellation)
                : tool == ToolSpecs.Send ? _send.RunAsync(arguments, progress, cancellation)
                : _read.RunAsync(arguments, progress ?? NoProgress.Instance, cancellation));
        }
        catch (CallException refusal)
        {
            result = new(refusal is UsageException ? CallStatus.Usage : CallStatus.Failed, refusal.Message);
        }
        catch (Exception defect) when (!cancellation.IsCancellationRequested)
        {
            LogDefect(tool.Name, defect);
            result = new(CallStatus.Failed, $"The relay server failed inside ({defect.GetType().Name}: {defect.Message.OneLine()}). Check with read before sending anything again.");
        }

        return result with { Text = _pager.Clamp(result.Text) };
    }

    [LoggerMessage(LogLevel.Error, "{Tool} failed")]
    private partial void LogDefect(string tool, Exception defect);
}
