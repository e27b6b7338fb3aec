using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>A relay's registry folder as one reply left it, with what the next request needs.</summary>
/// <param name="Stamps">By file name; the folder's own is under ".".</param>
/// <param name="Now">The relay's clock just before it listed the folder.</param>
internal sealed record RemoteFolder(FolderListing Listing, IReadOnlyDictionary<string, StampLine> Stamps, long Now)
{
    public static RemoteFolder Unread { get; } = new(FolderListing.Empty, new Dictionary<string, StampLine>(), 0);

    /// <summary>Two seconds back, for a file system that keeps time more coarsely than the clock.</summary>
    public long Since => Math.Max(0, Now - 2);
}
