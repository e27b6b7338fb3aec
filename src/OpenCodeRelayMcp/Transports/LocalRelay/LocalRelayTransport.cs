using Microsoft.Extensions.Logging;
using OpenCodeRelay.Registry;
using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Transports.LocalRelay;

/// <summary><c>local-relay</c>: this machine is the relay.</summary>
internal sealed class LocalRelayTransport : ITransport, IRelay
{
    private readonly LocalFolder _folder;
    private readonly SharedPass<Discovery> _pass;
    private volatile FolderListing _latest = FolderListing.Empty;
    private Discovery _discovery = new([], []);

    public LocalRelayTransport(string folder, TimeProvider time)
    {
        Folder = Path.TrimEndingDirectorySeparator(folder);
        _folder = new(Folder, time);
        _pass = new(() => Task.FromResult(Discover()));
    }

    public string Source => "local";

    public string Folder { get; }

    public FolderListing Latest => _latest;

    public static Func<ILoggerFactory, ITransport> Read(SettingsReader settings)
    {
        var folder = UserPaths.Read(settings, "RELAY_REGISTRY_DIR") ?? RegistryNames.DefaultFolder;
        return _ => new LocalRelayTransport(folder, TimeProvider.System);
    }

    public Task<Discovery> DiscoverAsync(CancellationToken cancellation) => _pass.RunAsync().WaitAsync(cancellation);

    public ValueTask<Stream> ConnectAsync(int port, CancellationToken cancellation) =>
        Tcp.ConnectAsync(RelayRoute.Loopback, port, cancellation);

    public ValueTask<bool> RemoveAsync(
        RegistryFile registration, RegistryFile? key, int minAgeSeconds, CancellationToken cancellation) =>
        new(_folder.Remove(registration, key, minAgeSeconds));

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private Discovery Discover()
    {
        var listing = _folder.List(_latest);
        if (!ReferenceEquals(listing, _latest))
            (_latest, _discovery) = (listing, RegistryRules.Judge(listing, this));
        return _discovery;
    }
}
