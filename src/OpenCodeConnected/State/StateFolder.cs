using System.Text;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.State;

/// <summary>The user's private folder for the log and the launchers' records. A full or read-only disk never stops OpenCode.</summary>
internal sealed class StateFolder(string path)
{
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public string PathOf(string name) => Path.Combine(path, name);

    /// <summary>Opens a file under a lock that other launchers respect, and that ends with this process.</summary>
    public FileStream Lock(string name, FileOptions options = FileOptions.None)
    {
        Directory.CreateDirectory(path, Private | UnixFileMode.UserExecute);
        return new(PathOf(name), new FileStreamOptions
        {
            Mode = FileMode.OpenOrCreate,
            Access = FileAccess.Write,
            Share = FileShare.None,
            UnixCreateMode = Private,
            BufferSize = 0,
            Options = options,
        });
    }

    public string? Read(string name) => Try(() => File.ReadAllText(PathOf(name)));

    public string[] Names(string pattern) =>
        Try(() => Array.ConvertAll(Directory.GetFiles(path, pattern), file => Path.GetFileName(file))) ?? [];

    /// <summary>Readers see the old text or the new. Without <paramref name="replace"/>, the first writer wins.</summary>
    public void Write(string name, string text, bool replace = true)
    {
        var draft = $".{Guid.NewGuid():N}";
        var written = Try(() =>
        {
            using (var file = Lock(draft))
                file.Write(Encoding.UTF8.GetBytes(text));
            File.Move(PathOf(draft), PathOf(name), replace);
            return name;
        });
        if (written is null)
            Delete(draft);
    }

    /// <returns>The script's path; null if it cannot be written or run here.</returns>
    public string? Install(string name, string script)
    {
        if (Read(name) != script)
            Write(name, script);
        return Try(() =>
        {
            File.SetUnixFileMode(PathOf(name), Private | UnixFileMode.UserExecute);
            return Libc.access(PathOf(name), Libc.ExecuteOk) == 0 ? PathOf(name) : null;
        });
    }

    public void Delete(string name) => Try(() =>
    {
        File.Delete(PathOf(name));
        return name;
    });

    /// <returns>The default where the disk fails.</returns>
    public static T? Try<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            return default;
        }
    }
}
