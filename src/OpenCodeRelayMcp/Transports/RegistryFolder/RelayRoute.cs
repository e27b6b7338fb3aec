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
        if (listing.Files.GetValueOrDefault(FileName) is not { } file)
            return new(true);

        // A file that now names another port says nothing about the one that refused.
        if (file.Registration?.Port != Port)
            return new(false);
        var key = listing.KeyBeside(file);
        var isItsKey = key is { Stamp.IsRegular: true } && key.Stamp.Owner == file.Stamp.Owner;
        return Relay.RemoveAsync(file, isItsKey ? key : null, StaleSeconds, cancellation);
    }
}
