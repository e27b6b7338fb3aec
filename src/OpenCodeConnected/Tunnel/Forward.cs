using OpenCodeConnected.Registering;

namespace OpenCodeConnected.Tunnel;

/// <summary>The reverse forward to ask for. The launcher picks the relay's port, since ssh can be told to keep quiet about one that sshd picks.</summary>
/// <param name="Decoy">Leads nowhere: it shows how the relay binds a port without putting OpenCode behind it.</param>
internal sealed record Forward(int RelayPort, int LocalPort, bool Decoy = false)
{
    public const int FirstPort = 10000;
    public const int LastPort = 19999;

    // Not "localhost", which counts as bound if only ::1 is, while 127.0.0.1 belongs to someone else.
    public string Argument => $"127.0.0.1:{RelayPort}:{(Decoy ? "/dev/null" : $"127.0.0.1:{LocalPort}")}";

    public static Forward To(int localPort) => new(AnyPort(), localPort);

    public Forward After(Setback setback) => setback switch
    {
        Setback.PortRefused or Setback.Silent => this with { RelayPort = AnyPort() },
        Setback.Exposed => this with { Decoy = true },
        _ => this,
    };

    private static int AnyPort() => Random.Shared.Next(FirstPort, LastPort + 1);
}
