using System.Buffers;
using System.IO.Pipelines;
using Renci.SshNet.Messages;
using Renci.SshNet.Messages.Connection;

namespace OpenCodeRelayMcp.Transports.SshRelay.Channels;

/// <summary>One SSH channel as a stream. The protocol's windows bound what is buffered in each direction.</summary>
/// <param name="send">Queues a message. Called under the lock, since sshd hangs up on anything that follows a close.</param>
internal sealed class SshChannel(Action<Message> send) : AsyncDuplexStream
{
    public const uint Window = 1024 * 1024;
    public const uint MaxPacket = 32 * 1024;

    private readonly Lock _lock = new();
    private readonly Pipe _received = new(new PipeOptions(pauseWriterThreshold: 0, useSynchronizationContext: false));
    private readonly TaskCompletionSource _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource? _writable;
    private Exception? _failure;
    private uint _peer, _peerPacket;
    private long _mayWrite, _mayReceive = Window, _consumed;
    private bool _open, _ended, _cutShort;

    public Task Opened => _opened.Task;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var available = (await _received.Reader.ReadAsync(cancellationToken)).Buffer;
        var taken = available.Slice(0, Math.Min(available.Length, buffer.Length));
        var (length, atEnd) = ((int)taken.Length, available.IsEmpty);
        taken.CopyTo(buffer.Span);
        _received.Reader.AdvanceTo(taken.End);
        lock (_lock)
        {
            // A broken link must not look like the end of a reply.
            if (atEnd && _cutShort)
                throw new IOException(_failure!.Message);
            if ((_consumed += length) >= Window / 4 && _open)
            {
                send(new ChannelWindowAdjustMessage(_peer, (uint)_consumed));
                (_mayReceive, _consumed) = (_mayReceive + _consumed, 0);
            }
        }
        return length;
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        while (SendWhatFits(ref buffer) is { } writable)
            await writable.WaitAsync(cancellationToken);
    }

    public void Request(RequestInfo request)
    {
        lock (_lock)
        {
            if (_open)
                send(new ChannelRequestMessage(_peer, request));
        }
    }

    public void OnOpened(ChannelOpenConfirmationMessage message)
    {
        lock (_lock)
        {
            _peer = message.RemoteChannelNumber;
            _mayWrite = message.InitialWindowSize;
            _peerPacket = Math.Clamp(message.MaximumPacketSize, 1, MaxPacket);
            _open = _opened.TrySetResult();
            // The caller gave up while the relay was connecting.
            if (!_open)
                send(new ChannelCloseMessage(_peer));
        }
    }

    public void OnWindow(uint bytes)
    {
        lock (_lock)
        {
            _mayWrite += bytes;
            _writable?.TrySetResult();
        }
    }

    public void OnData(ReadOnlySpan<byte> data)
    {
        lock (_lock)
        {
            if ((_mayReceive -= data.Length) < 0)
                Fail(new IOException("the relay sent more than it was allowed to"));
            if (_ended)
                return;
            _received.Writer.Write(data);
            // The pipe never pauses its writer, so this has completed.
            _ = _received.Writer.FlushAsync().AsTask();
        }
    }

    /// <summary>sshd's ClientAliveInterval asks on a channel, and hangs up unless it gets some answer.</summary>
    public void OnRequest(ChannelRequestMessage message)
    {
        lock (_lock)
        {
            if (_open && message.RequestData is [not 0, ..])
                send(new ChannelFailureMessage(_peer));
        }
    }

    public void OnEnd()
    {
        lock (_lock)
        {
            _ended = true;
            _received.Writer.Complete();
        }
    }

    public void OnClosed()
    {
        OnEnd();
        Fail(new IOException("the connection was closed"));
    }

    public void Fail(Exception failure)
    {
        lock (_lock)
        {
            if (_failure is not null)
                return;
            if (_open)
                send(new ChannelCloseMessage(_peer));
            _failure = failure;
            _open = false;
            _cutShort = !_ended;
            _opened.TrySetException(failure);
            _writable?.TrySetResult();
            OnEnd();
        }
    }

    protected override void Dispose(bool disposing)
    {
        Fail(new IOException("the connection was closed"));
        base.Dispose(disposing);
    }

    /// <returns>What to wait for before trying the rest, or null if all is sent.</returns>
    private Task? SendWhatFits(ref ReadOnlyMemory<byte> buffer)
    {
        lock (_lock)
        {
            if (_failure is not null)
                throw new IOException(_failure.Message);
            while ((int)Math.Min(buffer.Length, Math.Min(_mayWrite, _peerPacket)) is > 0 and var length)
            {
                send(new ChannelDataMessage(_peer, buffer[..length].ToArray()));
                _mayWrite -= length;
                buffer = buffer[length..];
            }
            return buffer.IsEmpty ? null : (_writable = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }
}
