using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Transports.RegistryFolder;

/// <summary>A registry folder at one moment.</summary>
/// <param name="Files">By file name.</param>
internal sealed record FolderListing(IReadOnlyDictionary<string, RegistryFile> Files)
{
    public static FolderListing Empty { get; } = new(new Dictionary<string, RegistryFile>());

    public bool OthersCanWrite { get; init; }

    /// <summary>The folder's owner, unless that is the user who reads it, or root.</summary>
    public uint? ForeignOwner { get; init; }

    /// <summary>Why files may be missing from this listing. Follows the folder's name, and gives the cure.</summary>
    public string? Fault { get; init; }

    public static string TooManyFiles =>
        $"holds more than {RegistryFile.MaxCount} registration and key files, so some were not read. Remove those that do not belong";

    public static FolderListing Unreadable(string why) =>
        Empty with { Fault = $"cannot be read ({why}). Check RELAY_REGISTRY_DIR and the folder's permissions" };

    public RegistryFile? KeyBeside(RegistryFile registration) =>
        Files.GetValueOrDefault(RegistryNames.KeyFileBeside(registration.Name));
}
