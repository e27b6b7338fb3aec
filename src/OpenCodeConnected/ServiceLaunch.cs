using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Registering;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected;

/// <summary>
/// Keeps OpenCode 2's background service registered. The tunnel ends at a port of the launcher's own, which leads to
/// wherever the service is at that moment.
/// </summary>
internal sealed class ServiceLaunch(LaunchRequest request, SharedService service, string program, Signals signals)
{
    public async Task<int> RunAsync()
    {
        using var ending = new CancellationTokenSource();
        var starting = service.StartAsync(ending.Token);
        if (await Task.WhenAny(starting, signals.StopRequested) != starting)
        {
            await ending.CancelAsync();
            await ((Task)starting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw new UserError("Stopped before OpenCode had started.", 130);
        }

        var address = await starting;
        var log = new Log(request.State, address.Password, echo: request.Headless);
        using var port = LocalPort.Take(wanted: null, request.State);
        using var bridge = new LoopbackListener(port.Number, service.PassOnAsync);
        log.Write($"Using OpenCode's background service at {address}, in {request.Folder}.");
        var background = Task.WhenAll(service.KeepRunningAsync(log, ending.Token), KeepRegisteredAsync(port.Number, address, ending.Token));
        try
        {
            return await RunInForegroundAsync(ending.Cancel, log);
        }
        finally
        {
            await ending.CancelAsync();
            await background.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<int> RunInForegroundAsync(Action ending, Log log)
    {
        if (request.Headless)
        {
            await signals.StopRequested;
            return 0;
        }

        var plan = LaunchPlan.ForService(program, request.Arguments);
        return await RunningOpenCode.RunAsync(plan, headless: false, answering: () => Task.CompletedTask, ending, signals, log);
    }

    private async Task KeepRegisteredAsync(int port, ServiceAddress address, CancellationToken ct)
    {
        while (!ct.IsCancellationRequested)
        {
            var password = address.Password;
            var credentials = password is null ? null : new Credentials(Credentials.DefaultUsername, password);
            using var server = new LocalServer(port, credentials, request.Folder);
            using var outdated = CancellationTokenSource.CreateLinkedTokenSource(ct);
            var announcer = new Announcer(request, new Log(request.State, password, echo: request.Headless), server) { UsesService = true };
            var answers = server.WaitUntilItAnswersAsync(ownsPort: false, outdated.Token);
            var registered = announcer.KeepAsync(port, credentials, answers, outdated.Token);

            await service.UntilPasswordChangesAsync(password, ct).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await outdated.CancelAsync();
            await registered;
            address = service.Address ?? address;
        }
    }
}
