using System.Net;
using System.Net.Sockets;

namespace OpenCodeRelayMcp.Transports.Tailscale;

/// <summary>One port of one device, and whether anything has been seen to listen there.</summary>
internal sealed class DevicePort(IPEndPoint address, TimeProvider time) : IRoute
{
    private static readonly TimeSpan ToConnect = TimeSpan.FromSeconds(3);

    /// <summary>As for a registration: an OpenCode that is only being restarted stays listed.</summary>
    private static readonly TimeSpan ForgottenAfter = TimeSpan.FromSeconds(60);

    private readonly Lock _lock = new();
    private Task _look = Task.CompletedTask;
    private DateTimeOffset? _lookedAt;
    private DateTimeOffset? _refusedSince;
    private volatile bool _isSeen;

    public Uri BaseUrl { get; } = new($"http://{address}/");

    public bool IsSeen => _isSeen;

    /// <summary>Null until the first look has ended.</summary>
    public DateTimeOffset? LookedAt
    {
        get
        {
            lock (_lock)
                return _lookedAt;
        }
    }

    /// <summary>Why nothing may be sent there, if so. Without Tailscale, its addresses lead to the internet provider's network.</summary>
    public string? Blocked { get; set; }

    public string? WhySilent { get; set; }

    /// <summary>Opens a connection, and sends nothing on it.</summary>
    public Task LookAsync()
    {
        lock (_lock)
            return _look = _look.IsCompleted ? Task.Run(ConnectOnceAsync) : _look;
    }

    public async ValueTask<Stream> ConnectAsync(CancellationToken cancellation)
    {
        if (Blocked is { } reason)
            throw new IOException(reason);
        var stream = await Tcp.ConnectAsync(address.Address.ToString(), address.Port, cancellation);
        lock (_lock)
            (_isSeen, _refusedSince) = (true, null);
        return stream;
    }

    public ValueTask<bool> PruneAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            _refusedSince ??= time.GetUtcNow();
            _isSeen &= time.GetUtcNow() - _refusedSince < ForgottenAfter;
            return new(!_isSeen);
        }
    }

    private async Task ConnectOnceAsync()
    {
        using var timeUp = new CancellationTokenSource(ToConnect, time);
        try
        {
            await (await ConnectAsync(timeUp.Token)).DisposeAsync();
        }
        catch (Exception failure) when (failure is SocketException or IOException or OperationCanceledException)
        {
            // Most devices run no OpenCode.
        }

        lock (_lock)
            _lookedAt = time.GetUtcNow();
    }
}
