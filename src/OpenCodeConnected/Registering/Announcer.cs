using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>Makes one launch known: to <c>status</c> at once, and to the registry once OpenCode answers.</summary>
internal sealed class Announcer(
    Settings settings, OpenCodeArguments arguments, StateFolder state, Log log, LocalServer server, bool toasts)
{
    private static readonly TimeSpan AtFirst = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Later = TimeSpan.FromSeconds(10);

    /// <summary>Returns when cancelled, with everything withdrawn. It never fails, since nothing here may stop OpenCode.</summary>
    public async Task KeepAsync(string folder, int port, Credentials? credentials, Task answered, CancellationToken ct)
    {
        try
        {
            var launches = new LocalLaunches(state);
            var record = new LaunchRecord(
                launches.NewLaunchId(),
                Environment.ProcessId,
                settings.NameFor(folder),
                folder,
                port,
                Tunnelled: settings.Ssh is not null,
                settings.Username);
            using var own = new LaunchRecordFile(state, record, credentials?.Password);
            launches.RemoveRecordsOfDeadLaunches();

            await answered;
            _ = server.KeepLoadedAsync(ct);
            await using var report = new StatusReporter(own, log, toasts ? server : null);
            using var name = new NameClaim(record.Name, settings.RegistryFolder, state);
            Task RegisterAsync(InstanceDescription instance, CancellationToken until) =>
                new RegistrationSupervisor(settings, state, instance, name, report).RunAsync(until);

            var description = Describe(record, credentials);
            var identity = await IdentifyAsync(unless: () => server.ConfigurationFault is not null, ct)
                ?? await RegisterFaultUntilMendedAsync(description, credentials, RegisterAsync, ct);
            var running = new InstanceDescription(description, credentials?.Password);
            var configuration = new ConfigurationFiles(settings.OpenCodeFolder, folder);
            running.Update(identity, configuration);
            await Task.WhenAll(RegisterAsync(running, ct), running.KeepFreshAsync(server, configuration, ct));
        }
        catch (Exception error)
        {
            if (!ct.IsCancellationRequested)
                log.Write($"Registration stopped, and needs a restart of the launcher: {error}");
        }
    }

    private Registration Describe(LaunchRecord launch, Credentials? credentials) => new(launch.Name, launch.LocalPort)
    {
        Hostname = Environment.MachineName,
        LocalPort = launch.LocalPort,
        Cwd = launch.Folder,
        LaunchId = launch.Id,
        Username = credentials?.Username is Credentials.DefaultUsername ? null : credentials?.Username,
        LaunchAgent = arguments.Agent,
        LaunchModel = arguments.Model,
    };

    /// <returns>Null only if <paramref name="unless"/> came true first.</returns>
    private async Task<Identity?> IdentifyAsync(Func<bool> unless, CancellationToken ct)
    {
        for (var failures = 1; ; failures++)
        {
            var identity = await server.IdentifyAsync(ct);
            if (identity is not null || unless())
                return identity;
            if (failures == 3 && server.ConfigurationFault is null)
                log.Write($"Not registered yet, because OpenCode does not say which folder it is in: {server.Problem}");
            await Task.Delay(failures < 3 ? AtFirst : Later, ct);
        }
    }

    /// <summary>Whoever is away from this machine must learn why it does not work.</summary>
    private async Task<Identity?> RegisterFaultUntilMendedAsync(
        Registration description, Credentials? credentials, Func<InstanceDescription, CancellationToken, Task> register, CancellationToken ct)
    {
        var fault = $"{server.ConfigurationFault}.";
        log.Write(fault);
        using var responder = FaultResponder.Start(fault);
        using var mended = CancellationTokenSource.CreateLinkedTokenSource(ct);

        // No OpenCode has this fingerprint, so none that took the port over could be mistaken for this one.
        var registered = register(new(description with { Port = responder.Port, Fingerprint = "none" }, credentials?.Password), mended.Token);
        try
        {
            return await IdentifyAsync(unless: () => false, ct);
        }
        finally
        {
            await mended.CancelAsync();
            await registered.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
