using System.Net;
using System.Net.Sockets;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Hosting;

/// <summary>The port for OpenCode. It is reserved too, since OpenCode takes seconds to bind it and a sibling could choose it meanwhile.</summary>
internal sealed record LocalPort(int Number, Reservation Reservation) : IDisposable
{
    public const int First = 4096;
    public const int Last = 5095;

    /// <summary>Nothing had this port on any address, so whatever listens on it from now on is OpenCode.</summary>
    public bool WasUnused { get; private init; }

    /// <summary>The UDP port of the same number. Other users' launchers cannot see the reservation, but keep away from this.</summary>
    private Socket? Marker { get; init; }

    /// <summary>A port in use is refused here, or whatever answers on it would be registered.</summary>
    public static LocalPort Take(int? wanted, StateFolder state)
    {
        int[] candidates = wanted is { } only ? [only] : [.. Enumerable.Range(First, Last - First + 1)];
        Random.Shared.Shuffle(candidates);
        foreach (var port in candidates)
        {
            var marker = TryMark(port);
            var isUnused = IsUnusedOnEveryAddress(port);
            var isEligible = wanted is not null || (isUnused && marker is not null);
            if (isEligible && IsFree(port) && Reservation.TryTake(state, $"port-{port}") is { } reservation)
                return new(port, reservation) { WasUnused = isUnused, Marker = marker };
            marker?.Dispose();
        }
        throw new UserError(
            wanted is null
                ? $"No port from {First} to {Last} is free on 127.0.0.1. Name another with --port."
                : $"Port {wanted} is in use or not allowed. Choose another, or leave --port out for a free one.",
            UserError.Failed);
    }

    public static bool Refuses(int port) => !Succeeds(socket => socket.Connect(IPAddress.Loopback, port));

    public void Dispose()
    {
        Reservation.Dispose();
        Marker?.Dispose();
    }

    private static Socket? TryMark(int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        if (Succeeds(() => socket.Bind(new IPEndPoint(IPAddress.Loopback, port))))
            return socket;
        socket.Dispose();
        return null;
    }

    // Binding is not proof enough: macOS allows it while another program listens on every address.
    private static bool IsFree(int port) =>
        Succeeds(socket => socket.Bind(new IPEndPoint(IPAddress.Loopback, port))) && Refuses(port);

    private static bool IsUnusedOnEveryAddress(int port)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        var any = socket.AddressFamily == AddressFamily.InterNetworkV6 ? IPAddress.IPv6Any : IPAddress.Any;
        return Succeeds(() => socket.Bind(new IPEndPoint(any, port)));
    }

    private static bool Succeeds(Action<Socket> attempt)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { SendTimeout = 1000 };
        return Succeeds(() => attempt(socket));
    }

    private static bool Succeeds(Action attempt)
    {
        try
        {
            attempt();
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
