namespace OpenCodeRelayMcp.Transports.RegistryFolder;

/// <summary>A machine with a registry folder, and the registered ports on its loopback.</summary>
internal interface IRelay
{
    /// <summary>See <see cref="Endpoint.Source"/>.</summary>
    string Source { get; }

    /// <summary>The folder as a person would look for it.</summary>
    string Folder { get; }

    /// <summary>What the latest discovery saw.</summary>
    FolderListing Latest { get; }

    ValueTask<Stream> ConnectAsync(int port, CancellationToken cancellation);

    /// <summary>
    /// Removes the registration only if it still has its stamp and is <paramref name="minAgeSeconds"/> old by the
    /// relay's own clock, and then the key if that still has its own.
    /// </summary>
    /// <returns>Whether the registration is gone now, whoever removed it.</returns>
    ValueTask<bool> RemoveAsync(RegistryFile registration, RegistryFile? key, int minAgeSeconds, CancellationToken cancellation);
}
