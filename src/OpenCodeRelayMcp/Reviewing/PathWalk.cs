using OpenCode.Client.Terminals;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Runs <c>view.sh</c>, which follows a path name by name, and words why it stopped.</summary>
internal static class PathWalk
{
    private const int MostCompared = 1_000;

    private static readonly Script Viewing = new(typeof(PathWalk).Assembly, "review.sh", "view.sh");

    public static Task<Review> RunAsync(ReviewedFolder folder, ProjectPath path, int mostBytes) =>
        folder.RunAsync(Viewing, [$"{mostBytes}", .. path.Names]);

    public static IEnumerable<FolderEntry> EntriesIn(ScriptAnswer answer) => answer.Items("entries")
        .Select(entry => new FolderEntry(entry.TrimEnd('/'), IsFolder: entry.EndsWith('/')))
        .Where(entry => !ClosedFiles.IsGitFolder(entry.Name));

    /// <exception cref="CallException">The path is closed, or leads to no file or folder.</exception>
    public static void RequireArrived(Review walk, ProjectPath path)
    {
        walk.Closed.RequireOpen(path);
        if (walk.Answer.Text("stopped") is not { } why)
            return;
        var depth = (int)(walk.Answer.Number("depth") ?? 0);
        var reached = new ProjectPath(string.Join('/', path.Names[..depth]));
        throw new CallException(why switch
        {
            "missing" => Missing(reached, path.Names[depth], EntriesIn(walk.Answer)),
            "link" => $"{reached.Quoted()} is a symbolic link, and links are never followed. Name the file itself.",
            "file" => $"{reached.Quoted()} is a file, so there is no {path.Quoted()}.",
            "special" => $"{reached.Quoted()} is a pipe, a socket or a device. Only files and folders are shown.",
            _ => $"OpenCode cannot read {reached.Quoted()}. Check that its user may.",
        });
    }

    private static string Missing(ProjectPath folder, string name, IEnumerable<FolderEntry> entries)
    {
        // Comparing is slow, so in a huge folder only the names that begin most alike are compared.
        var candidates = entries.Select(entry => entry.Name)
            .OrderByDescending(other => other.AsSpan().CommonPrefixLength(name))
            .Take(MostCompared)
            .ToList();
        var nearest = candidates.Count == 0
            ? "That folder is empty"
            : $"Nearest in {folder.Quoted()}: {Suggestions.Nearest(name, candidates)}";
        return $"There is no file or folder {folder.Child(name).Quoted()}; a symbolic link does not count. {nearest}.";
    }
}
