using System.Net;

namespace OpenCodeConnected.Tunnel;

internal static class ListenAddresses
{
    /// <param name="address">As netstat writes it, or as /proc/net/tcp does on a machine of either byte order.</param>
    public static bool IsLoopback(string address) =>
        address is "0100007F" or "7F000001" or "00000000000000000000000001000000" or "00000000000000000000000000000001"
        || (address.AsSpan().ContainsAny('.', ':') && IPAddress.TryParse(address, out var parsed) && IPAddress.IsLoopback(parsed));
}
