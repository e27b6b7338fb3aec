using System.Diagnostics;
using System.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports.RegistryFolder;
using OpenCodeRelayMcp.Transports.SshRelay.Channels;
using OpenCodeRelayMcp.Transports.SshRelay.Login;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>One working connection to a relay: its registry, its ports, and whether it still answers.</summary>
internal sealed class RelayLink
{
    // Longer, because a shell's lines may be queued behind a large reply on a slow link.
    private static readonly TimeSpan Stuck = TimeSpan.FromSeconds(30);

    private readonly SshSession _session;
    private readonly RemoteShell _shell;
    private readonly TimeSpan _patience;
    private readonly TimeSpan _frozen;
    private RemoteFolder _folder = RemoteFolder.Unread;

    private RelayLink(SshSession session, RemoteShell shell, TimeSpan roundTrip, Timeouts timeouts)
    {
        (_session, _shell) = (session, shell);
        _patience = Durations.Max(timeouts.ListingSilence, 4 * roundTrip);
        _frozen = timeouts.Silence;
    }

    /// <summary>How much longer a caller should wait if nothing is heard; not positive once the relay seems to have stopped.</summary>
    public TimeSpan PatienceLeft => _patience - _shell.LinkSilence;

    public static async Task<RelayLink> StartAsync(SshSession session, string folder, Timeouts timeouts, CancellationToken cancellation)
    {
        var (lastWords, lacks) = ("", (string?)null);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeouts.Silence);
        try
        {
            var channel = await session.OpenAsync(new CommandChannel(), deadline.Token);
            var (shell, ready) = RemoteShell.Start(session, channel, RemoteScript.Setup(folder), line =>
            {
                if (Encoding.UTF8.GetString(line, 0, Math.Min(line.Length, 200)).Trim() is { Length: > 0 } text)
                    (lastWords, lacks) = (text, text.StartsWith("lacks ", StringComparison.Ordinal) ? text : lacks);
            });
            await ready.WaitAsync(deadline.Token);
            if (lacks is not null)
                throw new LoginRefusedException($"it {lacks}. Install its system's core utilities");

            // The first requests also waited for sshd to set the session up, so they say little about the link.
            var asked = Stopwatch.GetTimestamp();
            await shell.RunAsync(":", _ => { }).WaitAsync(deadline.Token);
            return new(session, shell, Stopwatch.GetElapsedTime(asked), timeouts);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException($"sh did not start there within {timeouts.Silence.TotalSeconds} s. Check that the user can run commands");
        }
        catch (IOException error) when (error is not LoginRefusedException && !session.WasLost)
        {
            throw new LoginRefusedException($"sh does not run there ({(lastWords is "" ? error.Message : lastWords)}). Give the user a login shell and no forced command");
        }
    }

    /// <summary>One at a time: the shell remembers what it last sent.</summary>
    public async Task<FolderListing> ListAsync()
    {
        _folder = await ListAsync(_folder) ?? (await ListAsync(_folder with { Now = 0 }))!;
        return _folder.Listing;
    }

    public async Task<bool> RemoveAsync(RegistryFile registration, RegistryFile? key, int minAgeSeconds)
    {
        var stamps = _folder.Stamps;
        var unchanged = new[] { registration, key }.OfType<RegistryFile>()
            .TakeWhile(file => stamps.GetValueOrDefault(file.Name)?.Stamp == file.Stamp)
            .Select(file => (file.Name, stamps[file.Name].Text))
            .ToList();
        if (unchanged.Count == 0)
            return !stamps.ContainsKey(registration.Name);

        var isGone = false;
        var prune = RemoteScript.Prune((long)registration.Stamp.Modified, minAgeSeconds, unchanged);
        await _shell.RunAsync(prune, line => isGone |= "gone"u8.SequenceEqual(line));
        return isGone;
    }

    public async Task<Stream> ConnectAsync(int port, CancellationToken cancellation) =>
        await _session.OpenAsync(new ForwardChannel(RelayRoute.Loopback, port), cancellation);

    /// <summary>SSH.NET's keep-alives expect no answer, so they never notice a frozen relay.</summary>
    /// <returns>Why the connection ended.</returns>
    public async Task<string> WatchAsync(CancellationToken cancellation)
    {
        var ping = Task.CompletedTask;
        while (await Task.WhenAny(_session.Closed, Task.Delay(_frozen * 0.4, cancellation)) != _session.Closed)
        {
            cancellation.ThrowIfCancellationRequested();
            if (_shell.LinkSilence > _frozen || _shell.ShellSilence > Stuck)
                _session.Close("it stopped answering");
            else if (ping.IsCompleted)
                ping = _shell.RunAsync(":", _ => { });
        }
        return await _session.Closed;
    }

    private async Task<RemoteFolder?> ListAsync(RemoteFolder before)
    {
        var reply = new ListingReply(before);
        await _shell.RunAsync(RemoteScript.List(before.Since), reply.Add);
        return reply.Finish();
    }
}
