using System.Text;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Folders;

internal static class Disk
{
    private const int LongestPath = 4096;

    /// <returns>With no symbolic link in it; null if it leads nowhere.</returns>
    public static string? RealPath(string path)
    {
        Span<byte> resolved = stackalloc byte[LongestPath + 1];
        return Libc.realpath(path, resolved) == 0 ? null : Encoding.UTF8.GetString(resolved[..resolved.IndexOf((byte)0)]);
    }
}
