using System.Collections.Concurrent;
using System.Net.Sockets;

namespace OpenCode.Client.Http;

/// <summary>Connections opened just before they are needed, since opening one through a tunnel costs a round trip.</summary>
internal sealed class SpareConnections(Func<CancellationToken, ValueTask<Stream>> connect)
{
    /// <summary>OpenCode closes an unused connection after about 12 s.</summary>
    private static readonly TimeSpan ShelfLife = TimeSpan.FromSeconds(8);

    private readonly ConcurrentQueue<(CancellationTokenSource Wanted, Task<Stream?> Held)> _spares = new();

    public void Open(int count)
    {
        while (_spares.Count < count)
        {
            var wanted = new CancellationTokenSource();
            _spares.Enqueue((wanted, HoldAsync(wanted.Token)));
        }
    }

    /// <summary>A spare that is still good, or else a new connection.</summary>
    public async ValueTask<Stream> TakeAsync(CancellationToken cancellation)
    {
        while (Next() is { } held)
        {
            if (await held is { } stream)
                return stream;
        }

        return await connect(cancellation);
    }

    public void Drop()
    {
        while (Next() is { } held)
            _ = CloseAsync(held);

        static async Task CloseAsync(Task<Stream?> held) => (await held)?.Dispose();
    }

    private Task<Stream?>? Next()
    {
        if (!_spares.TryDequeue(out var spare))
            return null;
        spare.Wanted.Cancel();
        return spare.Held;
    }

    /// <returns>The connection once it is wanted; null if it failed, was closed or grew old first.</returns>
    private async Task<Stream?> HoldAsync(CancellationToken wanted)
    {
        using var expiry = new CancellationTokenSource(ShelfLife);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(wanted, expiry.Token);
        Stream? stream = null;
        try
        {
            stream = await connect(expiry.Token);

            // An HTTP server never speaks first, so this read ends only when the connection does.
            _ = await stream.ReadAsync(new byte[1], either.Token);
        }
        catch (OperationCanceledException) when (!expiry.IsCancellationRequested)
        {
            return stream;
        }
        catch (Exception failure) when (failure is IOException or SocketException or OperationCanceledException)
        {
            // Whoever needs a connection will open one, and learn the cause.
        }

        stream?.Dispose();
        return null;
    }
}
