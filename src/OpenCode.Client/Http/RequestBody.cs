using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;

namespace OpenCode.Client.Http;

/// <summary>
/// A request's JSON. A large one goes in slices, with a round trip after each, because the buffers of a tunnel would take
/// megabytes at once. Every other request would then wait behind those, and a cut would leave in doubt whether they had arrived.
/// </summary>
internal sealed class RequestBody(ReadOnlyMemory<byte> json)
{
    private const int SmallestSlice = 64 * 1024;

    private volatile bool _hasBegunLastSlice;

    public bool IsLarge => json.Length > SmallestSlice;

    /// <summary>Its end has been held back so far, so OpenCode cannot have acted on it.</summary>
    public bool IsSurelyIncomplete => IsLarge && !_hasBegunLastSlice;

    /// <param name="roundTrip">Ends once what was written before it has nearly all arrived.</param>
    /// <param name="perSlice">How long a slice should take, by which the next is sized.</param>
    public HttpContent ToContent(Func<CancellationToken, Task> roundTrip, TimeSpan perSlice) =>
        new Content(json.Length, (stream, cancellation) => WriteAsync(stream, roundTrip, perSlice, cancellation))
        {
            Headers = { ContentType = new MediaTypeHeaderValue("application/json") },
        };

    private async Task WriteAsync(Stream stream, Func<CancellationToken, Task> roundTrip, TimeSpan perSlice, CancellationToken cancellation)
    {
        var (rest, slice) = (json, SmallestSlice);
        while (rest.Length > SmallestSlice)
        {
            // The last slice is always a small one, which keeps the moment of doubt short.
            var (began, length) = (Stopwatch.GetTimestamp(), Math.Min(slice, rest.Length - 1));
            await stream.WriteAsync(rest[..length], cancellation);
            await stream.FlushAsync(cancellation);
            await roundTrip(cancellation);
            rest = rest[length..];
            slice = (int)Math.Max(SmallestSlice, length * Math.Min(perSlice / Stopwatch.GetElapsedTime(began), 8));
        }

        cancellation.ThrowIfCancellationRequested();
        _hasBegunLastSlice = true;
        await stream.WriteAsync(rest, cancellation);
    }

    private sealed class Content(int size, Func<Stream, CancellationToken, Task> write) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) => write(stream, CancellationToken.None);

        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken) =>
            write(stream, cancellationToken);

        protected override bool TryComputeLength(out long length)
        {
            length = size;
            return true;
        }
    }
}
