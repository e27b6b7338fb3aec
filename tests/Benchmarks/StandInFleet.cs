using System.Net.Sockets;

namespace Benchmarks;

/// <summary>Many registered instances, which all replay one real OpenCode's replies.</summary>
internal sealed class StandInFleet : IDisposable
{
    /// <summary>Below the rig's range, and past the ports near 6,000 that Node's fetch refuses.</summary>
    private const int FirstPort = 6_700;

    private readonly StandIn _standIn;

    public StandInFleet(OpenCodeServer real, int size)
    {
        _standIn = StandIn.Replaying(real);
        for (var port = FirstPort; Ports.Count < size; port++)
        {
            try
            {
                Ports.Add(_standIn.AddPort(port));
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
            }
        }

        // As a launcher registers a folder that has no worktree in use.
        var (fingerprint, latestId) = DescribeAsync(real).GetAwaiter().GetResult();
        var fields = new { localPort = real.Port, cwd = real.Directory, fingerprint, openCodeVersion = real.Version, folders = new { latestId } };
        Ports.ForEach(port => Registry.Register($"machine-{port}", port, real.Password, fields));
    }

    public List<int> Ports { get; } = [];

    public RegistryFolder Registry { get; } = new();

    /// <summary>Touches each registration every 15 s, so that whoever watches the folder must read it again.</summary>
    public async Task RewriteAsLaunchersDoAsync(CancellationToken cancellation)
    {
        const int Seconds = 15;
        for (var second = 0; ; second++)
        {
            await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
            foreach (var port in Ports.Where(port => port % Seconds == second % Seconds))
                Registry.Age($"machine-{port}", TimeSpan.Zero);
        }
    }

    public void Dispose()
    {
        _standIn.Dispose();
        Registry.Dispose();
    }

    private static async Task<(string Fingerprint, string LatestId)> DescribeAsync(OpenCodeServer real)
    {
        var client = await real.ConnectAsync();
        return ((await client.IdentifyAsync(default)).Fingerprint, (await client.ListSessionsAsync(1, default))[0].Id);
    }
}
