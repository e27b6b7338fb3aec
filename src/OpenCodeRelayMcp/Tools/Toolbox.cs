using System.Text.Json;
using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Attaching;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Cards;
using OpenCodeRelayMcp.Tools.Results;
using OpenCodeRelayMcp.Listing;

namespace OpenCodeRelayMcp.Tools;

/// <summary>The way in to all three tools, for MCP and the shell alike, and their one error boundary.</summary>
internal sealed partial class Toolbox
{
    private readonly Services _services;
    private readonly CallSyntax _calls;
    private readonly UnstartedPrompts _unstarted;
    private readonly SendDispatcher _dispatcher;
    private readonly LastTurns _lastTurns;
    private readonly ReportedWork _reported = new();
    private readonly ILogger _logger;

    /// <param name="calls">How results spell the next call for this caller.</param>
    /// <param name="outlivesCalls">False if the process ends with its one call.</param>
    public Toolbox(Services services, CallSyntax calls, bool outlivesCalls)
    {
        var (registry, settings, logging) = _services = services;
        _calls = calls;
        _unstarted = new(registry.Time, outlivesCalls);
        _dispatcher = new(registry, _unstarted);
        _lastTurns = new(settings.Timeouts, registry.Time);
        _logger = logging.CreateLogger<Toolbox>();
    }

    public bool OffersCards { get; init; }

    /// <summary>The page makes the card's calls, also where chats are offered none.</summary>
    public bool HasPage { get; init; }

    public LongUrls LongUrls { get; } = new();

    /// <summary>Only for the shell, whose user could read them anyway.</summary>
    public bool ReadsLocalFiles { get; init; }

    /// <summary>Set where only a person may allow a request.</summary>
    public Proofs? Proofs { get; init; }

    /// <param name="progress">Null if the caller cannot hear any.</param>
    public async Task<ToolResult> CallAsync(
        ToolSpec tool, IEnumerable<KeyValuePair<string, JsonElement>> given, IProgressSink? progress, CancellationToken cancellation)
    {
        ToolResult result;
        ToolArguments? arguments = null;
        try
        {
            arguments = new ToolArguments(tool, given, OffersCards || HasPage ? CardArguments.All : []);
            result = await RunAsync(tool, arguments, progress, cancellation);
            if (OffersCards || arguments.Has(CardArguments.Card))
                result = result with { ForCard = CardData.Of(result.Data(), arguments, Proofs, _services.Registry.Time.GetUtcNow()) };
        }
        catch (CallException refusal)
        {
            result = new(refusal is UsageException ? CallStatus.Usage : CallStatus.Failed, new RefusalText(_calls).Of(refusal));

            // Once a prompt may have been sent, trouble comes back as an outcome. So the card need not look for this one.
            if (tool == ToolSpecs.Send && arguments?.Has(CardArguments.Card) == true && arguments.Has(ToolSpecs.Message))
                result = result with { ForCard = new() { ["delivered"] = false } };
        }
        catch (Exception defect) when (!cancellation.IsCancellationRequested)
        {
            LogDefect(tool.Name, defect);
            var cause = $"{defect.GetType().Name}: {defect.Message.OneLine()}";
            result = new(CallStatus.Failed, $"The relay server failed inside ({cause}). Check with read before sending anything again.");
        }

        return result with { Text = new Pager(_services.Settings.MaxResultChars, _calls).Clamp(result.Text) };
    }

    private Task<ToolResult> RunAsync(
        ToolSpec tool, ToolArguments arguments, IProgressSink? progress, CancellationToken cancellation)
    {
        var (registry, settings, _) = _services;
        var reported = _reported;

        // What a card is told is still news to the chat.
        if (arguments.Has(CardArguments.Card))
            (reported, settings) = (new(), settings with { MaxResultChars = CardData.PageOfFile });
        if (arguments.Has(CardArguments.Stream) && progress is not null)
            progress = new PageProgress(progress);

        var pager = new Pager(settings.MaxResultChars, _calls);
        if (tool == ToolSpecs.Send)
        {
            var send = new SendTool(_dispatcher, new(registry, settings, LongUrls, ReadsLocalFiles), new(pager, reported, _calls), settings.SendTimeout, Proofs);
            return send.RunAsync(arguments, progress, cancellation);
        }

        if (tool == ToolSpecs.Read)
            return new ReadTool(registry, _unstarted, reported, new(settings, _calls), pager, _calls).RunAsync(arguments, progress ?? NoProgress.Instance, cancellation);
        var wait = new FleetWait(registry, reported, _unstarted);
        return new InstancesTool(registry, wait, _lastTurns, reported, settings.MaxResultChars, _calls).RunAsync(arguments, cancellation);
    }

    [LoggerMessage(LogLevel.Error, "{Tool} failed")]
    private partial void LogDefect(string tool, Exception defect);
}
