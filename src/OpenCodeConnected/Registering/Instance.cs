using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>What is registered about the running OpenCode. Its identity changes when its folder becomes a git repository.</summary>
internal sealed class Instance : IAsyncDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _disposed = new();
    private readonly LaunchRecord _launch;
    private readonly Credentials? _credentials;
    private readonly Task _watching;
    private volatile Identity _identity;

    private Instance(LocalServer server, LaunchRecord launch, Credentials? credentials, Identity identity)
    {
        (_launch, _credentials, _identity) = (launch, credentials, identity);
        _watching = KeepFreshAsync(server, _disposed.Token);
    }

    public int LocalPort => _launch.LocalPort;

    public string? Password => _credentials?.Password;

    public static async Task<Instance> WatchAsync(LocalServer server, LaunchRecord launch, Credentials? credentials, Log log, CancellationToken ct)
    {
        for (var failures = 1; ; failures++)
        {
            if (await server.IdentifyAsync(ct) is { } identity)
                return new(server, launch, credentials, identity);
            if (failures == 3)
                log.Write($"Not registered yet, because OpenCode does not say which folder it is in: {server.Problem}");
            await Task.Delay(failures < 3 ? Interval / 50 : Interval, ct);
        }
    }

    public Registration At(int port, DateTimeOffset connectedAt) => new(_launch.Name, port)
    {
        Hostname = Environment.MachineName,
        LocalPort = LocalPort,
        Cwd = _identity.Directory,
        ConnectedAt = connectedAt,
        LaunchId = _launch.Id,
        Fingerprint = _identity.Fingerprint,
        Username = _credentials?.Username is Credentials.DefaultUsername ? null : _credentials?.Username,
    };

    public async ValueTask DisposeAsync()
    {
        await _disposed.CancelAsync();
        await _watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _disposed.Dispose();
    }

    // Apart from the heartbeat, so that a busy OpenCode cannot delay it.
    private async Task KeepFreshAsync(LocalServer server, CancellationToken ct)
    {
        while (true)
        {
            await Task.Delay(Interval, ct);
            _identity = await server.IdentifyAsync(ct) ?? _identity;
        }
    }
}
