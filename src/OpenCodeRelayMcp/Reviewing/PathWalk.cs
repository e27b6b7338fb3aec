using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>
/// Proves that a path exists and holds no symbolic link, by finding each of its names in the folder above. OpenCode 1.2
/// serves a missing file as an empty one, and every version follows a link to a file that is closed.
/// </summary>
internal static class PathWalk
{
    private const int MostCompared = 1_000;

    /// <returns>The entries if it is a folder; null if it is a file.</returns>
    /// <exception cref="CallException">There is no such file or folder, or it is a link.</exception>
    public static async Task<IReadOnlyList<FolderEntry>?> FindAsync(IWorkingTree tree, ProjectPath path, CancellationToken cancellation)
    {
        var names = path.Names;
        var folders = Enumerable.Range(0, names.Length + 1).Select(count => new ProjectPath(string.Join('/', names[..count]))).ToList();
        var listings = await Task.WhenAll(folders.Select(folder => tree.ListAsync(folder.ToString(), cancellation)));
        foreach (var (depth, name) in names.Index())
        {
            var entries = listings[depth] ?? throw Unreadable(folders[depth]);
            var entry = entries.FirstOrDefault(listed => listed.Name == name) ?? throw Missing(folders[depth], name, entries);
            if (entry.IsFolder)
                continue;
            var file = folders[depth + 1];
            if (await tree.IsLinkAsync(file.Relative, cancellation))
                throw new CallException($"{file.Quoted()} is a symbolic link, and links are never followed. Name the file itself.");
            return file == path ? null : throw new CallException($"{file.Quoted()} is a file, so there is no {path.Quoted()}.");
        }

        return listings[^1] ?? throw Unreadable(path);
    }

    private static CallException Unreadable(ProjectPath folder) =>
        new($"OpenCode cannot list {folder.Quoted()}. Check that its user may read that folder.");

    private static CallException Missing(ProjectPath folder, string name, IReadOnlyList<FolderEntry> entries)
    {
        // Comparing is slow, so in a huge folder only the names that begin most alike are compared.
        var candidates = entries.Select(entry => entry.Name)
            .Where(other => !ClosedFiles.IsGitFolder(other))
            .OrderByDescending(other => other.AsSpan().CommonPrefixLength(name))
            .Take(MostCompared)
            .ToList();
        var nearest = candidates.Count == 0
            ? "That folder is empty"
            : $"Nearest in {folder.Quoted()}: {Suggestions.Nearest(name, candidates)}";
        return new($"There is no file or folder {folder.Child(name).Quoted()}; a symbolic link does not count. {nearest}.");
    }
}
