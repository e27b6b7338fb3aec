using System.Buffers;

namespace OpenCode.Client.Http;

/// <summary>Reads JSON from a peer that is not trusted to keep it small.</summary>
/// <param name="stringLimit">Longer strings are cut, and end with a note that says so.</param>
public class ClippedJsonStream(
    Stream source, int stringLimit, Func<string, bool>? isBulky = null, Func<string, string, IOverflow?>? setAside = null) : Stream
{
    private readonly JsonClipper _clipper = new(stringLimit, isBulky, setAside);
    private readonly ArrayBufferWriter<byte> _clipped = new();
    private int _handedOut;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Renews the size limits, for a stream of many documents.</summary>
    public void StartDocument() => _clipper.StartDocument();

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (_handedOut == _clipped.WrittenCount)
        {
            var read = await ReadSourceAsync(buffer, cancellationToken);
            if (read == 0)
                return 0;
            _clipped.ResetWrittenCount();
            _handedOut = 0;
            _clipper.Copy(buffer.Span[..read], _clipped);
        }

        var count = Math.Min(buffer.Length, _clipped.WrittenCount - _handedOut);
        _clipped.WrittenMemory.Slice(_handedOut, count).CopyTo(buffer);
        _handedOut += count;
        return count;
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            source.Dispose();
        base.Dispose(disposing);
    }

    protected virtual ValueTask<int> ReadSourceAsync(Memory<byte> buffer, CancellationToken cancellation) =>
        source.ReadAsync(buffer, cancellation);
}
