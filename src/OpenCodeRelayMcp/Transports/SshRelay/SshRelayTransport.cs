using Microsoft.Extensions.Logging;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary><c>ssh-relay</c>: the registries and tunnelled ports of other machines, each through one SSH connection.</summary>
internal sealed class SshRelayTransport : ITransport
{
    private static readonly TimeSpan ToLogOut = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource _stop = new();
    private readonly List<RemoteRelay> _relays = [];
    private readonly List<Task> _supervisors = [];

    public SshRelayTransport(SshSettings settings, ILoggerFactory logs)
    {
        var (log, stop) = (logs.CreateLogger("ssh-relay"), _stop.Token);
        foreach (var address in settings.Relays)
        {
            var supervisor = new RelaySupervisor(address, settings, log);
            _relays.Add(new(address, settings, supervisor));
            _supervisors.Add(Task.Run(() => supervisor.RunAsync(stop)));
        }
    }

    public static Func<ILoggerFactory, ITransport> Read(SettingsReader settings)
    {
        var read = SshSettings.Read(settings);
        return logs => new SshRelayTransport(read, logs);
    }

    public async Task<Discovery> DiscoverAsync(CancellationToken cancellation)
    {
        var found = await Task.WhenAll(_relays.Select(relay => relay.DiscoverAsync(cancellation)));
        return Discovery.Of(found);
    }

    public async ValueTask DisposeAsync()
    {
        // A frozen relay must not hold up the exit.
        await Task.WhenAll([_stop.CancelAsync(), .. _supervisors]).EndsWithinAsync(ToLogOut);
    }
}
