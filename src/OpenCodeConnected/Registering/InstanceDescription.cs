using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>What is registered about the running OpenCode.</summary>
/// <param name="description">With the port on this machine as its port.</param>
internal sealed class InstanceDescription(Registration description, string? password)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    private volatile Registration _description = description;

    public int LocalPort => _description.Port;

    public string? Password => password;

    public Registration At(int port, DateTimeOffset connectedAt) =>
        _description with { Port = port, ConnectedAt = connectedAt };

    public void Update(Identity? identity, ConfigurationFiles configuration) => _description = _description with
    {
        Cwd = identity?.Directory ?? _description.Cwd,
        Fingerprint = identity?.Fingerprint ?? _description.Fingerprint,
        LaunchWarning = configuration.FindSyntaxError(),
    };

    /// <summary>Its identity changes when its folder becomes a git repository. This runs apart from the heartbeat, which a busy OpenCode must not delay.</summary>
    public async Task KeepFreshAsync(LocalServer server, ConfigurationFiles configuration, CancellationToken ct)
    {
        while (true)
        {
            await Task.Delay(Interval, ct);
            Update(await server.IdentifyHoweverLongAsync(ct), configuration);
        }
    }
}
