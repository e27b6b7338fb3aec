using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools.Cards;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Runs the MCP server and the background refresh in the generic host, until input ends or a signal comes.</summary>
internal static class McpHost
{
    /// <summary>Enough to tell running calls that the server is going. Waiting for them is how gateways leak servers.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromMilliseconds(250);

    public static async Task<CallStatus> RunAsync(Services services)
    {
        var (registry, settings, logging) = services;
        var calls = new JsonCallSyntax { OnlyPersonAllows = settings.OnlyPersonAllows ? new(settings) : null, Page = settings.Page };
        var toolbox = new Toolbox(services, calls, outlivesCalls: true)
        {
            OffersCards = settings.OffersCards,
            HasPage = settings.Page is not null,
            Proofs = settings.OnlyPersonAllows ? Proofs.Open() : null,
        };

        // The empty builder reads no file from the working directory, and starts fastest.
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services
            .AddSingleton(logging)
            .Configure<HostOptions>(options => options.ShutdownTimeout = ShutdownTimeout)
            .AddHostedService(host => new StdioServer(
                toolbox, host.GetRequiredService<IHostApplicationLifetime>(), settings.Timeouts, registry.Time, logging))
            .AddHostedService(_ => new BackgroundRefresh(registry, settings.DiscoveryInterval, logging.CreateLogger<BackgroundRefresh>()));
        var app = builder.Build();
        var background = app.Services.GetServices<IHostedService>().OfType<BackgroundService>().ToList();
        await app.RunAsync();

        // The host logs a service's failure and stops, but does not report it.
        return background.Exists(service => service.ExecuteTask is { IsFaulted: true }) ? CallStatus.Failed : CallStatus.Done;
    }
}
