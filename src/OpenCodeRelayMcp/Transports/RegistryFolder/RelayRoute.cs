namespace OpenCodeRelayMcp.Transports.RegistryFolder;

/// <summary>A registered port. The host is not the registration's to choose.</summary>
internal sealed record RelayRoute(IRelay Relay, string FileName, int Port) : IRoute
{
    public const string Loopback = "127.0.0.1";

    private const int StaleSeconds = 60;

    public Uri BaseUrl => new($"http://{Loopback}:{Port}/");

    public ValueTask<Stream> ConnectAsync(CancellationToken cancellation) => Relay.ConnectAsync(Port, cancellation);

    public ValueTask<bool> PruneAsync(CancellationToken cancellation)
    {
        var listing = Relay.Latest;
        // A file that now names another port says nothing about the one that refused.
        if (listing.Files.GetValueOrDefault(FileName) is not { } file || file.Registration?.Port != Port)
            return new(false);
        var key = listing.KeyBeside(file) is { Stamp.IsRegular: true } beside && beside.Stamp.Owner == file.Stamp.Owner ? beside : null;
        return Relay.RemoveAsync(file, key, StaleSeconds, cancellation);
    }
}
