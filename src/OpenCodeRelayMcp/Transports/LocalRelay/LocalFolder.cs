using System.IO.Enumeration;
using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Transports.LocalRelay;

/// <summary>The registry folder on this machine. An unchanged file costs one stat, and at most one file is open at a time.</summary>
internal sealed class LocalFolder(string path, TimeProvider time)
{
    private decimal Now => time.GetUtcNow().ToUnixTimeMilliseconds() / 1000m;

    /// <returns><paramref name="before"/> itself if nothing has changed.</returns>
    public FolderListing List(FolderListing before)
    {
        try
        {
            return UnixFiles.Stamp(path, followLink: true) switch
            {
                null => FolderListing.Empty,
                { IsFolder: false } => FolderListing.Unreadable("it is not a folder"),
                { } folder => List(folder, before),
            };
        }
        catch (DirectoryNotFoundException)
        {
            return FolderListing.Empty;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return FolderListing.Unreadable((error.InnerException ?? error).Message);
        }
    }

    public bool Remove(RegistryFile registration, RegistryFile? key, int minAgeSeconds)
    {
        if (Now - registration.Stamp.Modified < minAgeSeconds || !RemoveIfUnchanged(registration))
            return !Path.Exists(Path.Join(path, registration.Name));
        if (key is not null)
            RemoveIfUnchanged(key);
        return true;
    }

    private FolderListing List(FileStamp folder, FolderListing before)
    {
        var names = new FileSystemEnumerable<string>(
            path,
            (ref entry) => entry.FileName.ToString(),
            new EnumerationOptions { AttributesToSkip = 0, IgnoreInaccessible = false })
        {
            ShouldIncludePredicate = (ref entry) => RegistryFile.IsWanted(entry.FileName),
        };
        var files = new Dictionary<string, RegistryFile>(before.Files.Count);
        var (changed, fault) = (false, (string?)null);
        foreach (var name in names)
        {
            if (files.Count == RegistryFile.MaxCount)
            {
                fault = FolderListing.TooManyFiles;
                break;
            }
            var known = before.Files.GetValueOrDefault(name);
            if (Look(name, known) is not { } file)
                continue;
            files[file.Name] = file;
            changed |= file != known;
        }

        // A listing may skip a name that is renamed over while it runs, which is how launchers write.
        foreach (var known in before.Files.Values)
        {
            if (fault is null && !files.ContainsKey(known.Name) && Look(known.Name, known) is { } file)
                (files[file.Name], changed) = (file, true);
        }

        var listing = new FolderListing(files)
        {
            OthersCanWrite = folder.OthersCanWrite,
            ForeignOwner = folder.OwnerOtherThan(UnixFiles.CurrentUser()),
            Fault = fault,
        };
        var hasSameFiles = !changed && files.Count == before.Files.Count;
        return hasSameFiles && listing with { Files = before.Files } == before ? before : listing;
    }

    private RegistryFile? Look(string name, RegistryFile? known)
    {
        if (UnixFiles.Stamp(Path.Join(path, name)) is not { } stamp)
            return null;
        if (known is { Provisional: false } && known.Stamp == stamp)
            return known;
        return RegistryFile.Refuse(name, stamp) ?? Read(name, stamp, known);
    }

    private RegistryFile? Read(string name, FileStamp stamp, RegistryFile? known)
    {
        Span<byte> buffer = stackalloc byte[RegistryFile.MaxBytes + 1];
        var now = Now;
        try
        {
            return UnixFiles.Read(Path.Join(path, name), buffer) is var (opened, length)
                ? RegistryFile.Parse(name, stamp, opened, buffer[..length], now, known)
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return RegistryFile.Unreadable(name, stamp, error.Message);
        }
    }

    private bool RemoveIfUnchanged(RegistryFile file)
    {
        try
        {
            var filePath = Path.Join(path, file.Name);
            if (UnixFiles.Stamp(filePath) != file.Stamp)
                return false;
            File.Delete(filePath);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A read-only registry is normal: its owner cleans it.
            return false;
        }
    }
}
