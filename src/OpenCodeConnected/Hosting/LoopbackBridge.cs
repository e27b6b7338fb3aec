using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace OpenCodeConnected.Hosting;

/// <summary>
/// Makes an OpenCode that was told to listen on another address reachable on 127.0.0.1 as well, under the same port.
/// Overriding its setting would cut off whatever the user set it for.
/// </summary>
internal static class LoopbackBridge
{
    /// <returns>Null unless something listens on the port, and only elsewhere.</returns>
    public static LoopbackListener? TryOpen(int port)
    {
        try
        {
            var listeners = Array.FindAll(IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners(), listener => listener.Port == port);
            if (listeners.Length == 0 || !LocalPort.Refuses(port))
                return null;
            var target = listeners[0].Address.Equals(IPAddress.IPv6Any) ? new(IPAddress.IPv6Loopback, port) : listeners[0];
            return new(port, caller => PassOnAsync(caller, target.Address.ToString(), port));
        }
        catch (Exception error) when (error is NetworkInformationException or SocketException)
        {
            return null;
        }
    }

    public static async Task PassOnAsync(NetworkStream caller, string host, int port)
    {
        using var client = new TcpClient { NoDelay = true };
        await client.ConnectAsync(host, port);
        var openCode = client.GetStream();

        // HTTP has no use for half a connection, so either side's end closes both.
        await Task.WhenAny(caller.CopyToAsync(openCode), openCode.CopyToAsync(caller));
    }
}
