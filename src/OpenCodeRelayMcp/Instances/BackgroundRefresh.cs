using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Prunes dead registrations, and learns which laptops sleep before a call has to.</summary>
internal sealed partial class BackgroundRefresh(
    InstanceRegistry registry, TimeSpan interval, ILogger<BackgroundRefresh> logger) : BackgroundService
{
    /// <summary>A process that was started for one call has answered by then, and has spared every other laptop a visit.</summary>
    private static readonly TimeSpan AfterStart = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Task.Delay(Durations.Min(AfterStart, interval), registry.Time, stoppingToken);
        while (true)
        {
            try
            {
                await registry.SurveyAsync(stoppingToken);
            }
            catch (Exception failure) when (!stoppingToken.IsCancellationRequested)
            {
                LogFailed(failure);
            }

            await Task.Delay(interval, registry.Time, stoppingToken);
        }
    }

    [LoggerMessage(LogLevel.Error, "The background refresh failed")]
    private partial void LogFailed(Exception failure);
}
