namespace OpenCodeRelay.Common;

/// <summary>The owner's private folder on the relay. Whoever can write there can sign in and allow requests, so any other folder is refused.</summary>
public sealed class RelayStateFolder
{
    private const UnixFileMode PrivateFile = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const UnixFileMode PrivateFolder = PrivateFile | UnixFileMode.UserExecute;

    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(10);

    private RelayStateFolder(string path) => Path = path;

    public string Path { get; }

    public static RelayStateFolder Open()
    {
        var path = Choose();
        try
        {
            Directory.CreateDirectory(path, PrivateFolder);
            var folder = UnixFiles.Stamp(path, followLink: true) ?? throw new IOException("It has just been removed.");
            if (folder.Owner != UnixFiles.CurrentUser())
                throw new UserError($"{path} belongs to another user (uid {folder.Owner}). Run this as that user, or set RELAY_STATE_DIR.");
            if (folder.OthersCanWrite)
                throw new UserError($"Other users can write to {path}, and so could sign in. Check what it holds and chmod it to 700, or set RELAY_STATE_DIR.");
            File.SetUnixFileMode(path, PrivateFolder);
            return new(path);
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            throw new UserError($"Cannot keep sign-ins and keys in {path}: {error.Message} Set RELAY_STATE_DIR to a folder of your own.", UserError.Failed);
        }
    }

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    /// <summary>The lock ends with its disposal, or with this process.</summary>
    /// <returns>Null if another holds it for all of <paramref name="patience"/>.</returns>
    public IDisposable? Lock(string name, TimeSpan patience)
    {
        for (var waited = TimeSpan.Zero; waited <= patience; waited += BetweenTries)
        {
            try
            {
                return OpenAlone(name, FileMode.OpenOrCreate);
            }
            catch (IOException error) when (error.IsLocked())
            {
                Thread.Sleep(BetweenTries);
            }
            catch (Exception error) when (error.IsDiskTrouble())
            {
                throw CannotWrite(name, error);
            }
        }

        return null;
    }

    /// <summary>A reader, and the next start after a crash, find the old content or the new. The caller holds a lock on that name.</summary>
    public void Replace(string name, byte[] content)
    {
        var draft = name + ".draft";
        try
        {
            using (var file = OpenAlone(draft, FileMode.Create))
            {
                file.Write(content);
                file.Flush(flushToDisk: true);
            }

            File.Move(PathOf(draft), PathOf(name), overwrite: true);
            UnixFiles.FlushFolder(Path);
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            throw CannotWrite(name, error);
        }
    }

    private static string Choose() => Environment.GetEnvironmentVariable("RELAY_STATE_DIR")?.Trim() switch
    {
        ['~', '/', .. var underHome] => System.IO.Path.Combine(UserFolders.Home, underHome),
        { Length: > 0 } chosen => System.IO.Path.GetFullPath(chosen),
        _ => System.IO.Path.Combine(UserFolders.State(Environment.GetEnvironmentVariable("XDG_STATE_HOME")?.Trim()), "opencode-relay"),
    };

    private FileStream OpenAlone(string name, FileMode mode) =>
        new(PathOf(name), new FileStreamOptions { Mode = mode, Access = FileAccess.Write, Share = FileShare.None, UnixCreateMode = PrivateFile });

    private UserError CannotWrite(string name, Exception error) =>
        new($"Cannot write {PathOf(name)}: {error.Message} Check the folder's permissions, and the disk's free space.", UserError.Failed);
}
