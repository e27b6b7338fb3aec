using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>One relay, across all its connections, so that its routes stay equal when it reconnects.</summary>
internal sealed class RemoteRelay : IRelay
{
    private const string Silent = "it has stopped answering";

    private readonly RelaySupervisor _supervisor;
    private readonly SharedPass<Discovery> _pass;
    private readonly Task _firstLogin;
    private readonly TimeSpan _longestWait;
    private volatile Seen _seen = new(FolderListing.Empty, new([], []));

    public RemoteRelay(SshAddress address, SshSettings settings, RelaySupervisor supervisor)
    {
        (Source, _supervisor) = (address.ToString(), supervisor);
        Folder = $"{Source}:{settings.Folder.TrimEnd('/')}";
        _pass = new(ListAsync);
        _longestWait = settings.Timeouts.Listing;
        _firstLogin = Task.WhenAny(supervisor.FirstOutcome, Task.Delay(_longestWait));
    }

    public string Source { get; }

    public string Folder { get; }

    public FolderListing Latest => _seen.Listing;

    public async Task<Discovery> DiscoverAsync(CancellationToken cancellation)
    {
        await _firstLogin.WaitAsync(cancellation);
        try
        {
            return await WhileAnsweringAsync(_ => _pass.RunAsync(), cancellation);
        }
        catch (IOException error)
        {
            var blocked = $"its relay {Source} is down";
            var last = _seen.Discovery;
            return last with
            {
                Endpoints = [.. last.Endpoints.Select(endpoint => endpoint with { Blocked = blocked })],
                Problems = [new($"The relay {Source} is down: {error.Message}.", HidesInstances: true)],
            };
        }
    }

    public async ValueTask<Stream> ConnectAsync(int port, CancellationToken cancellation)
    {
        var (link, why) = _supervisor.Current;
        if (link is null || link.PatienceLeft <= TimeSpan.Zero)
            throw new IOException($"its relay {Source} is down: {why ?? Silent}");
        return await link.ConnectAsync(port, cancellation);
    }

    public async ValueTask<bool> RemoveAsync(
        RegistryFile registration, RegistryFile? key, int minAgeSeconds, CancellationToken cancellation)
    {
        try
        {
            return await WhileAnsweringAsync(link => link.RemoveAsync(registration, key, minAgeSeconds), cancellation);
        }
        catch (IOException)
        {
            return false;
        }
    }

    private async Task<Discovery> ListAsync()
    {
        var listing = await Link().ListAsync();
        if (!ReferenceEquals(listing, _seen.Listing))
            _seen = new(listing, RegistryRules.Judge(listing, this));
        return _seen.Discovery;
    }

    private RelayLink Link() => _supervisor.Current switch
    {
        { Link: { } link } => link,
        var down => throw new IOException(down.Why),
    };

    /// <summary>Waits for the work only while the relay shows signs of life. The work goes on, and a later call has its benefit.</summary>
    private async Task<T> WhileAnsweringAsync<T>(Func<RelayLink, Task<T>> start, CancellationToken cancellation)
    {
        var (link, started) = (Link(), Stopwatch.GetTimestamp());
        Task<T>? work = null;
        while (link.PatienceLeft is var left && left > TimeSpan.Zero)
        {
            if (Stopwatch.GetElapsedTime(started) > _longestWait)
                throw new IOException("it is slow to list its registry. Try again in a moment");
            work ??= start(link);
            if (await work.EndsWithinAsync(left + TimeSpan.FromMilliseconds(5), cancellation: cancellation))
                return await work;
        }
        throw new IOException(Silent);
    }

    private sealed record Seen(FolderListing Listing, Discovery Discovery);
}
