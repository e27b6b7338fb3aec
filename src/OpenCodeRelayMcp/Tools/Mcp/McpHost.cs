using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Serves the tools on stdio until standard input closes or a signal comes.</summary>
internal sealed class McpHost(InstanceRegistry registry, Settings settings, ILoggerFactory logging)
{
    private static readonly TimeSpan Handshake = TimeSpan.FromMilliseconds(50);

    /// <summary>For requests that were piped in just before the end of the input.</summary>
    private static readonly TimeSpan LastAnswers = TimeSpan.FromSeconds(1);

    /// <summary>For telling running calls that the server is going.</summary>
    private static readonly TimeSpan LastWords = TimeSpan.FromMilliseconds(250);

    private readonly Toolbox _toolbox = new(registry, settings, logging, outlivesCalls: true);
    private CancellationToken _stopping;
    private int _callsRunning;

    public async Task RunAsync()
    {
        // The SDK would wait for running calls, which is how gateways come to leak servers.
        using var stopping = new CancellationTokenSource();
        _stopping = stopping.Token;

        // The handshake gets a small machine's cores to itself: building the host and the first refresh can wait.
        var serving = ServeAsync(stopping);
        await Task.WhenAny(serving, Task.Delay(Handshake, registry.Time, CancellationToken.None));
        using var host = BuildHost();
        await using var onSignal = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping.Register(stopping.Cancel);
        await host.StartAsync(CancellationToken.None);
        await host.WaitForShutdownAsync(_stopping);
        await await Task.WhenAny(serving, Task.Delay(LastWords, registry.Time, CancellationToken.None));
    }

    private IHost BuildHost()
    {
        // The empty builder reads no file from the working directory, and starts fastest.
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services
            .AddSingleton(logging)
            .Configure<HostOptions>(options => options.ShutdownTimeout = LastWords)
            .AddHostedService(_ => new BackgroundRefresh(registry, settings.DiscoveryInterval, logging.CreateLogger<BackgroundRefresh>()));
        return builder.Build();
    }

    private async Task ServeAsync(CancellationTokenSource stopping)
    {
        await using var input = new RequestStream(Console.OpenStandardInput(), async () =>
        {
            await UntilAnsweredAsync();
            await stopping.CancelAsync();
        });
        var options = new McpServerOptions
        {
            ServerInfo = new() { Name = Product.Name, Version = Product.Version },
            ServerInstructions = ToolSpecs.Instructions,
            Handlers = { ListToolsHandler = (_, _) => ValueTask.FromResult(ToolList.Create()), CallToolHandler = CallAsync },
            Filters = { Message = { IncomingFilters = { CallCheck.Filter } } },
        };
        try
        {
            var transport = new StreamServerTransport(input, new BufferedStream(Console.OpenStandardOutput()), Product.Name, logging);
            await McpServer.Create(transport, options, logging).RunAsync(CancellationToken.None);
        }
        finally
        {
            await stopping.CancelAsync();
        }
    }

    private async Task UntilAnsweredAsync()
    {
        var began = registry.Time.GetTimestamp();
        for (var quietChecks = 0; quietChecks < 2 && registry.Time.GetElapsedTime(began) < LastAnswers;)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), registry.Time);
            quietChecks = Volatile.Read(ref _callsRunning) == 0 ? quietChecks + 1 : 0;
        }
    }

    private async ValueTask<CallToolResult> CallAsync(RequestContext<CallToolRequestParams> request, CancellationToken cancellation)
    {
        var tool = ToolSpecs.All.Single(known => known.Name == request.Params.Name);
        Interlocked.Increment(ref _callsRunning);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _stopping);
        try
        {
            var progress = request.Params.ProgressToken is { } token
                ? new ProgressRelay((count, text) => request.Server.NotifyProgressAsync(token, new() { Progress = count, Message = text }), registry.Time)
                : null;
            var call = _toolbox.CallAsync(tool, request.Params.Arguments?.AsEnumerable() ?? [], progress, either.Token);
            var result = await (progress?.RelayDuringAsync(call) ?? call);
            return new() { Content = [new TextContentBlock { Text = result.Text }], IsError = result.IsError };
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new() { Content = [new TextContentBlock { Text = "The relay server is shutting down. Any turn goes on; check with read." }], IsError = true };
        }
        finally
        {
            Interlocked.Decrement(ref _callsRunning);
        }
    }
}
