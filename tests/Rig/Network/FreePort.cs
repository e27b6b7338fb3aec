using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Rig;

public static class FreePort
{
    // Above the launcher's ranges and below every system's ephemeral one, so nothing takes a port while its owner restarts.
    private const int First = 20_000;
    private const int Last = 31_999;

    // The UDP port of the same number is the claim: other test processes see it, and it ends with this one.
    private static readonly ConcurrentBag<Socket> Claims = [];

    /// <summary>A loopback TCP port that no other caller, in any process, is given while this process lives.</summary>
    public static int Next()
    {
        for (var attempt = 0; attempt < 1000; attempt++)
        {
            var address = new IPEndPoint(IPAddress.Loopback, Random.Shared.Next(First, Last + 1));
            var claim = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                claim.Bind(address);
                using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                probe.Bind(address);
                Claims.Add(claim);
                return address.Port;
            }
            catch (SocketException)
            {
                claim.Dispose();
            }
        }

        throw new InvalidOperationException($"No port is free in {First}-{Last}.");
    }
}
