using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Registering;

/// <summary>Makes one launch known: to <c>status</c> at once, and to the registry once OpenCode answers.</summary>
internal sealed class Presence(Settings settings, StateFolder state, Log log, LocalServer server, bool toasts)
{
    /// <summary>Returns when cancelled, with everything withdrawn. It never fails, since nothing here may stop OpenCode.</summary>
    public async Task KeepAsync(string folder, int port, Credentials? credentials, Task answered, CancellationToken ct)
    {
        try
        {
            var machine = new ThisMachine(state);
            var record = new LaunchRecord(machine.NewLaunchId(), Environment.ProcessId, settings.NameFor(folder), folder, port, settings.Ssh is not null, settings.Username);
            using var own = new OwnRecord(state, record, credentials?.Password);
            machine.ForgetTheKilled();

            await answered;
            _ = server.WarmUpAsync(ct);
            await using var instance = await Instance.WatchAsync(server, record, credentials, log, ct);
            await using var report = new Report(own, log, toasts ? server : null);
            using var name = new NameClaim(record.Name, settings.RegistryFolder, state);
            await new Supervisor(settings, instance, name, report).RunAsync(ct);
        }
        catch (Exception error)
        {
            if (!ct.IsCancellationRequested)
                log.Write($"Registration stopped, and needs a restart of the launcher: {error}");
        }
    }
}
