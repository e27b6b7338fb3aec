using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Serves the tools on standard input and output, and stops the host when the input ends.</summary>
internal sealed class StdioServer(
    Toolbox toolbox, IHostApplicationLifetime lifetime, Timeouts timeouts, TimeProvider time, ILoggerFactory logging)
    : BackgroundService
{
    /// <summary>For requests that were piped in just before the end of the input.</summary>
    private static readonly TimeSpan ForLastAnswers = TimeSpan.FromSeconds(1);

    private int _callsRunning;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var options = new McpServerOptions
        {
            ServerInfo = new() { Name = Product.Name, Version = Release.Version },
            ServerInstructions = ToolSpecs.Instructions + (toolbox.Proofs is null ? "" : ToolSpecs.WhereOnlyPersonAllows),
            Handlers = { ListToolsHandler = (_, _) => ValueTask.FromResult(ToolList.Create(toolbox.OffersCards)), CallToolHandler = CallAsync },
            Filters = { Message = { IncomingFilters = { CallCheck.Filter } } },
        };
        if (toolbox.OffersCards)
            CardResource.Offer(options);
        if (toolbox.HasPage)
            options.Filters.Message.IncomingFilters.Add(PageRequest.Filter);
        await using var input = new RequestStream(Console.OpenStandardInput(), toolbox.LongUrls, StopAfterLastAnswersAsync);
        var transport = new StreamServerTransport(input, new BufferedStream(Console.OpenStandardOutput()), Product.Name, logging);

        // Cancelling the server would drop the answers of running calls. Those end by themselves when the host stops.
        await McpServer.Create(transport, options, logging).RunAsync(CancellationToken.None);
        lifetime.StopApplication();
    }

    private static CallToolResult ToResult(ToolResult result)
    {
        var pictures = result.Pictures.Select(picture => ImageContentBlock.FromBytes(picture.Bytes, picture.MediaType));
        return new()
        {
            Content = [new TextContentBlock { Text = result.Text }, .. pictures],
            IsError = result.IsError,
            Meta = result.ForCard is { } data ? new() { [CardResource.DataKey] = data } : null,
        };
    }

    private async Task StopAfterLastAnswersAsync()
    {
        // A request that has been read may not be running yet, so one quiet check proves nothing.
        var began = time.GetTimestamp();
        var quietChecks = 0;
        while (quietChecks < 2 && time.GetElapsedTime(began) < ForLastAnswers)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), time);
            quietChecks = Volatile.Read(ref _callsRunning) == 0 ? quietChecks + 1 : 0;
        }

        lifetime.StopApplication();
    }

    private async ValueTask<CallToolResult> CallAsync(
        RequestContext<CallToolRequestParams> request, CancellationToken cancellation)
    {
        var tool = ToolSpecs.All.Single(known => known.Name == request.Params.Name);
        Interlocked.Increment(ref _callsRunning);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.ApplicationStopping);
        try
        {
            var progress = ProgressFor(request);
            var call = toolbox.CallAsync(tool, request.Params.Arguments?.AsEnumerable() ?? [], progress, either.Token);
            return ToResult(await (progress?.RelayDuringAsync(call) ?? call));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return ToResult(new(CallStatus.Failed, "The relay server is shutting down. Any turn goes on; check with read."));
        }
        finally
        {
            Interlocked.Decrement(ref _callsRunning);
            LetGoOfFiles(request.Params);
        }
    }

    private void LetGoOfFiles(CallToolRequestParams call)
    {
        // Every string that names a file has a colon.
        if (call.Arguments?.TryGetValue(ToolSpecs.Attach.Name, out var files) != true || !files.GetRawText().Contains(':', StringComparison.Ordinal))
            return;
        toolbox.LongUrls.Discard(files.GetRawText());
        Garbage.CollectSoon();
    }

    private ProgressRelay? ProgressFor(RequestContext<CallToolRequestParams> request)
    {
        if (request.Params.ProgressToken is not { } token)
            return null;
        return new(
            (count, text) => request.Server.NotifyProgressAsync(token, new() { Progress = count, Message = text }), timeouts.Progress, time);
    }
}
