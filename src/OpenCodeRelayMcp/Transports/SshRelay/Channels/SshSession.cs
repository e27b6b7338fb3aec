using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Renci.SshNet;
using Renci.SshNet.Messages;
using Renci.SshNet.Messages.Connection;

namespace OpenCodeRelayMcp.Transports.SshRelay.Channels;

/// <summary>
/// Channels on a logged-in SSH.NET session. Its own forwarding will not do: it listens on a port that any local user
/// can use, holds a pool thread per connection, lets one slow reader stall the rest, and hides why a channel was refused.
/// </summary>
internal sealed class SshSession : IDisposable
{
    private const string Lost = "the connection was lost";

    private readonly ConcurrentDictionary<uint, SshChannel> _channels = new();
    private readonly BlockingCollection<Message> _outbox = [];
    private readonly TaskCompletionSource<string> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SshClient _client;
    private readonly Session _session;
    private long _lastHeard = Stopwatch.GetTimestamp();
    private uint _lastNumber;

    public SshSession(SshClient client, Session session)
    {
        (_client, _session) = (client, session);
        session.ChannelOpenConfirmationReceived += (_, e) => For(e.Message)?.OnOpened(e.Message);
        session.ChannelOpenFailureReceived += (_, e) => Forget(e.Message)?.Fail(Refusal(e.Message));
        session.ChannelWindowAdjustReceived += (_, e) => For(e.Message)?.OnWindow(e.Message.BytesToAdd);
        session.ChannelDataReceived += (_, e) => For(e.Message)?.OnData(e.Message.Data.AsSpan(e.Message.Offset, e.Message.Size));
        session.ChannelExtendedDataReceived += (_, e) => For(e.Message)?.OnData(e.Message.Data);
        session.ChannelRequestReceived += (_, e) => For(e.Message)?.OnRequest(e.Message);
        session.ChannelFailureReceived += (_, e) => For(e.Message)?.Fail(new IOException("it runs no commands for this user"));
        session.ChannelEofReceived += (_, e) => For(e.Message)?.OnEnd();
        session.ChannelCloseReceived += (_, e) => Forget(e.Message)?.OnClosed();
        session.Disconnected += (_, _) => Close(Lost);
        session.ErrorOccured += (_, _) => Close(Lost);
        // SSH.NET sends synchronously, and blocks while a frozen relay reads nothing.
        new Thread(SendAll) { IsBackground = true, Name = "ssh send" }.Start();
    }

    /// <summary>Completes with the reason.</summary>
    public Task<string> Closed => _closed.Task;

    public bool WasLost => Closed is { IsCompleted: true, Result: Lost };

    /// <summary>When the relay last sent anything on any channel, as a <see cref="Stopwatch"/> timestamp.</summary>
    public long LastHeard => Volatile.Read(ref _lastHeard);

    public async Task<SshChannel> OpenAsync(ChannelOpenInfo kind, CancellationToken cancellation)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var channel = _channels[number] = new SshChannel(Send);
        if (Closed.IsCompleted)
            channel.Fail(new IOException(await Closed));
        Send(new ChannelOpenMessage(number, SshChannel.Window, SshChannel.MaxPacket, kind));
        try
        {
            await channel.Opened.WaitAsync(cancellation);
            return channel;
        }
        catch
        {
            await channel.DisposeAsync();
            throw;
        }
    }

    /// <summary>Never blocks.</summary>
    public void Close(string reason)
    {
        if (!_closed.TrySetResult(reason))
            return;
        lock (_outbox)
            _outbox.CompleteAdding();
        foreach (var channel in _channels.Values)
            channel.Fail(new IOException($"the link to its relay broke: {reason}"));
        try
        {
            SocketOf(_session)?.Shutdown(SocketShutdown.Both);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // Closed from the other side already.
        }
    }

    public void Dispose() => Close("the server is stopping");

    private void Send(Message message)
    {
        lock (_outbox)
        {
            if (!_outbox.IsAddingCompleted)
                _outbox.Add(message);
        }
    }

    private void SendAll()
    {
        try
        {
            using (_client)
            {
                foreach (var message in _outbox.GetConsumingEnumerable())
                    SendMessage(_session, message);
            }
        }
        catch (Exception)
        {
            // SSH.NET throws many kinds when its socket goes, and one that left this thread would end the process.
            Close(Lost);
        }
    }

    private SshChannel? For(ChannelMessage message)
    {
        Volatile.Write(ref _lastHeard, Stopwatch.GetTimestamp());
        return _channels.GetValueOrDefault(message.LocalChannelNumber);
    }

    private SshChannel? Forget(ChannelMessage message) =>
        For(message) is not null && _channels.TryRemove(message.LocalChannelNumber, out var channel) ? channel : null;

    // The protocol has one code for every failed connect, and only a true refusal may get a registration pruned.
    private static Exception Refusal(ChannelOpenFailureMessage failure) => failure.ReasonCode switch
    {
        1 => new IOException("the relay's sshd forbids it; allow this user AllowTcpForwarding, and 127.0.0.1:* in any PermitOpen"),
        2 when failure.Description.Contains("refused", StringComparison.OrdinalIgnoreCase) => new SocketException((int)SocketError.ConnectionRefused),
        _ => new IOException($"the relay's sshd could not open a channel: {failure.Description}"),
    };

    // SSH.NET does not publish these members. The transport's tests fail if an update moves them.
    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "SendMessage")]
    private static extern void SendMessage(Session session, Message message);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_socket")]
    private static extern ref Socket? SocketOf(Session session);
}
