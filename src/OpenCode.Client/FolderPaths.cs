namespace OpenCode.Client;

public static class FolderPaths
{
    /// <summary>Whether the path is that folder or lies under it. Both are full paths, compared as text.</summary>
    public static bool IsWithin(this string path, string folder) =>
        path.StartsWith(folder, StringComparison.Ordinal)
        && (path.Length == folder.Length || folder.EndsWith('/') || path[folder.Length] == '/');
}
