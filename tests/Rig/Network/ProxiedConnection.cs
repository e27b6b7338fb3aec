using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace Rig;

internal sealed class ProxiedConnection(FaultProxy proxy, int number, Socket client) : IDisposable
{
    private const int ChunkSize = 64 * 1024;
    private const int ChunksInFlight = 1024;

    private readonly Socket _server = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
    private readonly CancellationTokenSource _cut = new();
    private volatile bool _stranded;

    public async Task RunAsync()
    {
        await CutOnFailure(async () =>
        {
            await TravelAsync(PreciseDelay.FromNow(proxy.ConnectDelay));
            await _server.ConnectAsync(IPAddress.Loopback, proxy.TargetPort, _cut.Token);
            await Task.WhenAll(CarryAsync(client, _server, Direction.ToServer), CarryAsync(_server, client, Direction.ToClient));
        });
    }

    public void Strand() => _stranded = true;

    public void Cut()
    {
        _cut.Cancel();
        client.Dispose();
        _server.Dispose();
    }

    // The token source holds no timer, and stays usable because a cut can come at any time.
    public void Dispose() => Cut();

    private Task CarryAsync(Socket from, Socket to, Direction direction)
    {
        var link = Channel.CreateBounded<Parcel>(ChunksInFlight);
        return Task.WhenAll(
            CutOnFailure(() => ReceiveAsync(from, link.Writer, direction)),
            CutOnFailure(() => DeliverAsync(link.Reader, to, direction)));
    }

    private async Task ReceiveAsync(Socket from, ChannelWriter<Parcel> link, Direction direction)
    {
        var buffer = new byte[ChunkSize];
        Parcel parcel;
        do
        {
            parcel = await NextParcelAsync(from, buffer, direction);
            await link.WriteAsync(parcel, _cut.Token);
        }
        while (parcel.Then == Then.More);
        link.Complete();
    }

    private async Task<Parcel> NextParcelAsync(Socket from, byte[] buffer, Direction direction)
    {
        try
        {
            var length = await from.ReceiveAsync(buffer, _cut.Token);
            var due = PreciseDelay.FromNow(proxy.Delay);
            if (length == 0)
                return new(default, due, Then.End);

            var chunk = new Chunk(number, direction, buffer[..length]);
            var verdict = proxy.Judge(chunk);
            if (verdict.Then == Then.ServerError)
            {
                await from.SendAsync(HttpFaults.ServerError(chunk), _cut.Token);
                return new(default, due, Then.End);
            }

            return new(chunk.Bytes.AsMemory(0, Math.Min(length, verdict.Forward)), due, verdict.Then);
        }
        catch (SocketException)
        {
            // A reset travels like data: it must not overtake a reply or get through a silence.
            return new(default, PreciseDelay.FromNow(proxy.Delay), Then.Cut);
        }
    }

    private async Task DeliverAsync(ChannelReader<Parcel> link, Socket to, Direction direction)
    {
        await foreach (var parcel in link.ReadAllAsync(_cut.Token))
        {
            await TravelAsync(parcel.Due);
            await proxy.TakeTurnAsync(direction, parcel.Bytes.Length, _cut.Token);
            proxy.Count(direction, parcel.Bytes.Length);
            for (var rest = parcel.Bytes; !rest.IsEmpty;)
                rest = rest[await to.SendAsync(rest, _cut.Token)..];

            if (parcel.Then == Then.End)
                to.Shutdown(SocketShutdown.Send);
            else if (parcel.Then == Then.Cut)
                Cut();
        }
    }

    private async Task TravelAsync(long due)
    {
        await PreciseDelay.UntilAsync(due).WaitAsync(_cut.Token);
        await proxy.Audible.WaitAsync(_cut.Token);
        if (_stranded)
            await Task.Delay(Timeout.Infinite, _cut.Token);
    }

    private async Task CutOnFailure(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error) when (LoopbackListener.IsDisconnect(error))
        {
            Cut();
        }
    }

    private readonly record struct Parcel(ReadOnlyMemory<byte> Bytes, long Due, Then Then);
}
