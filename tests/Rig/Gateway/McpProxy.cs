using System.Net;
using System.Net.Sockets;

namespace Rig;

/// <summary>Somebody else's gateway, in front of the built server.</summary>
public static class McpProxy
{
    public static async Task<ChildProcess> StartAsync(int port, Variables settings, params string[] options)
    {
        var proxy = ChildProcess.Start("node", [NodePackages.Program("mcp-proxy"), "--host", "127.0.0.1", "--port", $"{port}", .. options, "--", Programs.Server], settings);
        await proxy.WaitUntilAsync(() => IsListeningAsync(port), "mcp-proxy to listen");
        return proxy;
    }

    private static async Task<bool> IsListeningAsync(int port)
    {
        using var probe = new TcpClient();
        await probe.ConnectAsync(IPAddress.Loopback, port).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return probe.Connected;
    }
}
