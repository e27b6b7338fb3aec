using OpenCodeConnected.Registering;

namespace OpenCodeConnected.Tunnel;

/// <summary>The reverse forward to ask for. The launcher picks the relay's port, since ssh can be told to keep quiet about one that sshd picks.</summary>
/// <param name="IsProbe">Leads nowhere: it shows how the relay binds a port without putting OpenCode behind it.</param>
internal sealed record Forward(int RelayPort, int LocalPort, bool IsProbe = false)
{
    public const int FirstPort = 10000;
    public const int LastPort = 19999;

    // With "localhost", sshd would report success after binding only ::1, while another program holds 127.0.0.1.
    public string Argument => $"127.0.0.1:{RelayPort}:{Destination}";

    private string Destination => IsProbe ? "/dev/null" : $"127.0.0.1:{LocalPort}";

    public static Forward To(int localPort) => new(AnyPort(), localPort);

    public Forward After(FailureKind kind) => kind switch
    {
        FailureKind.PortRefused or FailureKind.Silent => this with { RelayPort = AnyPort() },
        FailureKind.Exposed => this with { IsProbe = true },
        _ => this,
    };

    private static int AnyPort() => Random.Shared.Next(FirstPort, LastPort + 1);
}
