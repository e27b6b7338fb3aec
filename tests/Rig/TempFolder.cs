namespace Rig;

public sealed class TempFolder : IDisposable
{
    public TempFolder()
    {
        var path = Directory.CreateTempSubdirectory("rig-").FullName;
        // OpenCode reports real paths, and macOS reaches its temporary folders through a symlink.
        Path = OperatingSystem.IsMacOS() && Directory.Exists("/private" + path) ? "/private" + path : path;
        Leftovers.Track(this);
    }

    public string Path { get; }

    public string PathOf(string relativePath) => System.IO.Path.Combine(Path, relativePath);

    public string CreateFolder(string relativePath) => Directory.CreateDirectory(PathOf(relativePath)).FullName;

    public string Write(string relativePath, string content)
    {
        var path = PathOf(relativePath);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path)!);
        File.WriteAllText(path, content);
        return path;
    }

    public string WriteExecutable(string relativePath, string content)
    {
        // A file that this process has open for writing is briefly open in every child being started,
        // and running it then fails with "text file busy". So another process writes it.
        var source = Write(relativePath + ".source", content);
        Command.Run("install", "-m", "755", source, PathOf(relativePath));
        File.Delete(source);
        return PathOf(relativePath);
    }

    public void Dispose()
    {
        if (!Leftovers.Release(this))
            return;
        try
        {
            Directory.Delete(Path, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A dying child may still be writing here. That is no reason to fail a test.
        }
    }
}
