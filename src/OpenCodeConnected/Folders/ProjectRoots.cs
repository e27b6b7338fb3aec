using System.IO.Enumeration;
using OpenCode.Client;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Folders;

/// <param name="Place">Under its root, which may be a symbolic link.</param>
/// <param name="Directory">Where that leads.</param>
internal sealed record FoundProject(string Root, string Place, string Directory, bool IsEmpty);

/// <summary>The folders given with <c>--projects</c>, and the projects under them.</summary>
internal sealed class ProjectRoots(IReadOnlyList<string> roots)
{
    private const int DeepestRepository = 3;

    /// <summary>With no symbolic link in them, in the order given.</summary>
    public IReadOnlyList<string> Paths => roots;

    /// <exception cref="UserError">Names each one that is no folder.</exception>
    public static ProjectRoots Resolve(IReadOnlyList<string> given, string home)
    {
        List<string> roots = [], errors = [];
        foreach (var typed in given)
        {
            // A shell leaves the tilde of --projects=~/code alone, and a service unit leaves every one.
            var path = typed is "~" or ['~', '/', ..] ? home + typed[1..] : typed;
            if (Disk.RealPath(path) is not { } real)
                errors.Add($"--projects {typed} does not exist. Make that folder, or give the one that holds your projects.");
            else if (!Directory.Exists(real))
                errors.Add($"--projects {typed} is a file. Give the folder that holds your projects.");
            else if (StateFolder.Try(() => Directory.GetDirectories(real)) is null)
                errors.Add($"--projects {typed} cannot be read. Check its permissions.");
            else
                roots.Add(real);
        }

        return errors.Count == 0 ? new([.. roots.Distinct()]) : throw new UserError(string.Join('\n', errors));
    }

    /// <returns>Root by root, and within each the shallowest first.</returns>
    public List<FoundProject> Scan() => [.. roots.SelectMany(Scan)];

    private static List<(string Path, bool IsLink)> VisibleFoldersIn(string folder) => StateFolder.Try(() =>
        new FileSystemEnumerable<(string, bool)>(
            folder,
            (ref entry) => (entry.ToFullPath(), entry.Attributes.HasFlag(FileAttributes.ReparsePoint)),
            new EnumerationOptions { AttributesToSkip = 0 })
        {
            ShouldIncludePredicate = (ref entry) => !entry.FileName.StartsWith('.') && entry.IsDirectory,
        }.ToList()) ?? [];

    // OpenCode's listing of a folder leaves these two out.
    private static bool IsEmpty(string folder) =>
        StateFolder.Try(() => Directory.EnumerateFileSystemEntries(folder).All(entry => Path.GetFileName(entry) is ".git" or ".DS_Store"));

    private IEnumerable<FoundProject> Scan(string root)
    {
        List<string> parents = [root];
        for (var depth = 1; depth <= DeepestRepository; depth++)
        {
            var folders = parents.SelectMany(VisibleFoldersIn).ToList();
            var projects = folders.Where(folder => depth == 1 || Path.Exists(Path.Join(folder.Path, ".git")));
            foreach (var (place, isLink) in projects.OrderBy(folder => folder.Path, StringComparer.Ordinal))
            {
                if ((isLink ? TargetInsideRoots(place) : place) is { } directory)
                    yield return new(root, place, directory, IsEmpty(directory));
            }

            // node_modules holds thousands of folders, and none of the person's own.
            parents = [.. folders.Where(folder => !folder.IsLink && Path.GetFileName(folder.Path) != "node_modules")
                .Select(folder => folder.Path)];
        }
    }

    private string? TargetInsideRoots(string link)
    {
        if (Disk.RealPath(link) is not { } target)
            return null;
        bool IsVisibleUnder(string root) =>
            target != root && target.IsWithin(root) && !target[root.TrimEnd('/').Length..].Contains("/.", StringComparison.Ordinal);
        return roots.Any(IsVisibleUnder) ? target : null;
    }
}
