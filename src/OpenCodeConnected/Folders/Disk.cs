using System.Text;
using OpenCode.Client;
using OpenCodeConnected.Processes;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Folders;

/// <summary>This machine's own files. What cannot be read counts as missing.</summary>
internal sealed class Disk : IFileReader
{
    private const int LongestPath = 4096;

    public static Disk Instance { get; } = new();

    /// <returns>With no symbolic link in it; null if it leads nowhere.</returns>
    public static string? RealPath(string path)
    {
        Span<byte> resolved = stackalloc byte[LongestPath + 1];
        return Libc.realpath(path, resolved) == 0 ? null : Encoding.UTF8.GetString(resolved[..resolved.IndexOf((byte)0)]);
    }

    public Task<IReadOnlyList<FolderEntry>?> ListAsync(string folder, string path, CancellationToken cancellation)
    {
        var entries = StateFolder.Try(new DirectoryInfo(Path.Join(folder, path)).GetFileSystemInfos);
        var listed = entries?.Select(entry => new FolderEntry(entry.Name, entry is DirectoryInfo)).ToList();
        return Task.FromResult<IReadOnlyList<FolderEntry>?>(listed);
    }

    public Task<string?> ReadTextAsync(string folder, string path, CancellationToken cancellation)
    {
        var file = new FileInfo(Path.Join(folder, path));
        return Task.FromResult(file is { Exists: true, Length: > 0 } ? StateFolder.Try(() => File.ReadAllText(file.FullName).Trim()) : null);
    }
}
