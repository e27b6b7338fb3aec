namespace OpenCodeRelay.Common.Processes;

public static class Executables
{
    public static string[] SearchPath => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries);

    public static string? OnPath(string name) => Find(name, SearchPath, UserFolders.Home).FirstOrDefault();

    /// <summary>The full paths of the programs that a setting may mean, the likeliest first.</summary>
    /// <param name="chosen">A path, which may start with <c>~/</c>, or a name to look for in the folders.</param>
    public static IEnumerable<string> Find(string chosen, IEnumerable<string> folders, string home)
    {
        var candidates = chosen switch
        {
            ['~', '/', .. var underHome] => [Path.Combine(home, underHome)],
            _ when chosen.Contains('/') => [chosen],
            _ => folders.Select(folder => Path.Combine(folder, chosen)),
        };
        return candidates.Select(Path.GetFullPath).Where(path => File.Exists(path) && Libc.access(path, Libc.ExecuteOk) == 0);
    }
}
