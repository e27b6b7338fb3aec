using System.Text;

namespace OpenCodeRelay.Common.Services;

/// <summary>A file of a service, with what it held before this command changed it.</summary>
internal sealed class ServiceFile(string path, UnixFileMode mode)
{
    public const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>Null if there was no such file.</summary>
    public string? Before { get; } = Read(path);

    public static string? Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            return null;
        }
    }

    /// <param name="text">Null removes the file.</param>
    public void Replace(string? text)
    {
        try
        {
            if (text is not null)
                Write(text);
            else if (File.Exists(path))
                File.Delete(path);
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            throw new UserError($"Cannot write {path}: {error.Message} Check the folder's permissions, and the disk's free space.", UserError.Failed);
        }
    }

    public void Restore()
    {
        if (Read(path) != Before)
            Replace(Before);
    }

    private void Write(string text)
    {
        var draft = path + ".draft";
        Directory.CreateDirectory(Path.GetDirectoryName(path)!, Private | UnixFileMode.UserExecute);
        File.Delete(draft);
        using (var file = new FileStream(draft, new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, UnixCreateMode = mode }))
        {
            file.Write(Encoding.UTF8.GetBytes(text));
            file.Flush(flushToDisk: true);
        }

        File.Move(draft, path, overwrite: true);
    }
}
