using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Pipelines;
using System.Text;
using OpenCodeRelayMcp.Transports.RegistryFolder;
using OpenCodeRelayMcp.Transports.SshRelay.Channels;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>One long-lived <c>sh</c> on the relay. Requests do not wait for each other, and replies come in their order.</summary>
internal sealed class RemoteShell
{
    private const int MaxLineBytes = 2 * RegistryFile.MaxBytes;

    private static readonly byte[] End = Encoding.ASCII.GetBytes(RemoteScript.End);

    private readonly ConcurrentQueue<Request> _requests = new();
    private readonly Lock _lock = new();
    private readonly SshSession _session;
    private readonly SshChannel _channel;
    private Task _written = Task.CompletedTask;
    private long _lastLine;

    private RemoteShell(SshSession session, SshChannel channel) => (_session, _channel) = (session, channel);

    /// <summary>How long the oldest request has waited with not a byte from the relay on any channel.</summary>
    public TimeSpan LinkSilence => WaitedSince(_session.LastHeard);

    /// <summary>How long the oldest request has waited with not a line from the shell.</summary>
    public TimeSpan ShellSilence => WaitedSince(Volatile.Read(ref _lastLine));

    /// <summary>The reply to <paramref name="setup"/> includes whatever the login shell said first.</summary>
    public static (RemoteShell Shell, Task Ready) Start(
        SshSession session, SshChannel channel, string setup, Action<byte[]> onLine)
    {
        // The one command that every login shell, fish and csh included, reads alike.
        channel.Request(new ExecRequest("sh"));
        var shell = new RemoteShell(session, channel);
        var ready = shell.RunAsync(setup, onLine);
        _ = shell.ReadRepliesAsync();
        return (shell, ready);
    }

    /// <exception cref="IOException">The session has closed.</exception>
    public async Task RunAsync(string command, Action<byte[]> onLine)
    {
        var request = new Request(onLine, Stopwatch.GetTimestamp(), new(TaskCreationOptions.RunContinuationsAsynchronously));
        lock (_lock)
        {
            _requests.Enqueue(request);
            _written = WriteAfterAsync(_written, $"{command}\necho {RemoteScript.End}\n");
        }
        if (await Task.WhenAny(request.Done.Task, _session.Closed) != request.Done.Task)
            throw new IOException(await _session.Closed);
    }

    // A write fails only on a closed channel, which the reader reports, after the shell's last words.
    private async Task WriteAfterAsync(Task previous, string text)
    {
        await previous;
        await _channel.WriteAsync(Encoding.UTF8.GetBytes(text)).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private TimeSpan WaitedSince(long heard) =>
        _requests.TryPeek(out var oldest) ? Stopwatch.GetElapsedTime(Math.Max(oldest.Sent, heard)) : TimeSpan.Zero;

    private async Task ReadRepliesAsync()
    {
        var reader = PipeReader.Create(_channel, new(bufferSize: MaxLineBytes));
        try
        {
            ReadResult read;
            do
            {
                read = await reader.ReadAsync();
                var rest = TakeLines(read.Buffer);
                if (rest.Length > MaxLineBytes)
                    throw new IOException("its shell printed an endless line");
                reader.AdvanceTo(rest.Start, rest.End);
            }
            while (!read.IsCompleted);
            _session.Close("its shell ended");
        }
        catch (Exception error)
        {
            // After a reply that makes no sense, no later one can be matched to its request.
            _session.Close(error is IOException ? error.Message : "its shell gave a reply that makes no sense");
        }
        await reader.CompleteAsync();
    }

    // Only a line feed ends a line: a carriage return may be a file's own.
    private ReadOnlySequence<byte> TakeLines(ReadOnlySequence<byte> buffer)
    {
        var lines = new SequenceReader<byte>(buffer);
        while (lines.TryReadTo(out ReadOnlySpan<byte> line, (byte)'\n'))
        {
            Volatile.Write(ref _lastLine, Stopwatch.GetTimestamp());
            if (line.SequenceEqual(End) && _requests.TryDequeue(out var answered))
                answered.Done.SetResult();
            else if (_requests.TryPeek(out var request))
                request.OnLine(line.ToArray());
        }
        return lines.UnreadSequence;
    }

    private sealed record Request(Action<byte[]> OnLine, long Sent, TaskCompletionSource Done);
}
