using System.Diagnostics;
using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Transports.SshRelay.Login;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>Keeps one relay connected, in the background.</summary>
internal sealed partial class RelaySupervisor(SshAddress address, SshSettings settings, ILogger log)
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Stable = TimeSpan.FromSeconds(5);

    // Repeated failed logins get an address banned.
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(60);

    private readonly TaskCompletionSource _firstOutcome = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Status _status = new(null, "the login is still under way");

    public Status Current => _status;

    public Task FirstOutcome => _firstOutcome.Task;

    public async Task RunAsync(CancellationToken stop)
    {
        var afterRefusal = new Backoff(Retry * 2, LongestRetry);
        while (!stop.IsCancellationRequested)
        {
            var (started, pause) = (Stopwatch.GetTimestamp(), Retry);
            try
            {
                Down(await ServeAsync(stop));
                afterRefusal.Reset();
                if (Stopwatch.GetElapsedTime(started) > Stable)
                    pause = TimeSpan.Zero;
            }
            catch (Exception error)
            {
                // Whatever went wrong, it is shown and the relay is tried again.
                Down(stop.IsCancellationRequested ? "the server is stopping" : error.Message, quiet: stop.IsCancellationRequested);
                if (error is LoginRefusedException)
                    pause = afterRefusal.Next();
            }
            await Task.Delay(pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<string> ServeAsync(CancellationToken stop)
    {
        var target = await LoginTarget.ResolveAsync(address, settings, stop);
        using var session = await new SshLogin(target, settings.Timeouts)
            .RunAsync(silent: () => Down("it does not answer. Check the network and RELAY_SSH_HOSTS"), stop);
        var link = await RelayLink.StartAsync(session, settings.Folder, settings.Timeouts, stop);
        _status = new(link, null);
        _firstOutcome.TrySetResult();
        LogConnected(log, address);
        return await link.WatchAsync(stop) + ". Reconnecting";
    }

    private void Down(string why, bool quiet = false)
    {
        if (_status.Why != why && !quiet)
            LogDown(log, address, why);
        _status = new(null, why);
        _firstOutcome.TrySetResult();
    }

    [LoggerMessage(LogLevel.Information, "Connected to relay {Relay}")]
    private static partial void LogConnected(ILogger logger, SshAddress relay);

    [LoggerMessage(LogLevel.Warning, "Relay {Relay} is down: {Why}")]
    private static partial void LogDown(ILogger logger, SshAddress relay, string why);

    /// <summary>The link, or why there is none.</summary>
    public sealed record Status(RelayLink? Link, string? Why);
}
