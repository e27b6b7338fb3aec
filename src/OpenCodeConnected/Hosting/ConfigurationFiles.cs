using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.RegularExpressions;
using OpenCodeConnected.Folders;

namespace OpenCodeConnected.Hosting;

/// <summary>The little that the launcher must know of OpenCode's JSON configuration, and cannot ask OpenCode for.</summary>
/// <param name="globalFolder">OpenCode's own, under the user's configuration folder.</param>
/// <param name="folder">Where OpenCode works.</param>
internal sealed partial class ConfigurationFiles(string globalFolder, string folder)
{
    private const int MaxBytes = 4 * 1024 * 1024;

    /// <summary>By path. The files are looked at every few seconds, and parsed only when they have changed.</summary>
    private static readonly ConcurrentDictionary<string, (DateTime Written, long? Line)> Checked = new(concurrencyLevel: 1, capacity: 1);

    private static readonly string[] Names = ["opencode.json", "opencode.jsonc"];
    private static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = 256 };

    /// <summary>What <c>server.hostname</c> may be. OpenCode takes it from its global files alone.</summary>
    public IEnumerable<string> Hostnames() => FindInGlobalFiles(Hostname()).Select(match => match.Groups[1].Value);

    /// <summary>The environment variables that the global files take values from.</summary>
    public IEnumerable<string> Variables() =>
        FindInGlobalFiles(Placeholder()).Where(match => match.Groups[1].Value == "env").Select(match => match.Groups[2].Value);

    /// <summary>OpenCode 2 passes over a file that it cannot parse, its permission rules too, and only logs that.</summary>
    /// <returns>A sentence that names the first such file, and quotes nothing of it.</returns>
    public string? FindSyntaxError(bool globalToo = true)
    {
        var inProject = ProjectFolders().SelectMany(project => new[] { project, Path.Join(project, ".opencode") });
        var folders = globalToo ? inProject.Prepend(globalFolder) : inProject;
        foreach (var path in folders.SelectMany(_ => Names, Path.Join))
        {
            if (LineOfSyntaxErrorIn(path) is { } line)
                return $"{path} has a syntax error in line {line}, so OpenCode cannot use that file. Mend it.";
        }
        return null;
    }

    private static long? LineOfSyntaxErrorIn(string path)
    {
        if (new FileInfo(path) is not { Exists: true } file)
            return null;
        var written = file.LinkTarget is null ? file.LastWriteTimeUtc : File.GetLastWriteTimeUtc(Disk.RealPath(path) ?? path);
        if (!Checked.TryGetValue(path, out var last) || last.Written != written)
            Checked[path] = last = (written, LineOfSyntaxError(Read(path)));
        return last.Line;
    }

    private static long? LineOfSyntaxError(string text)
    {
        if (string.IsNullOrWhiteSpace(text))
            return null;
        try
        {
            // OpenCode fills these in before it parses, so they may stand where a value belongs.
            JsonDocument.Parse(Placeholder().Replace(text, "0"), Lenient).Dispose();
            return null;
        }
        catch (JsonException error)
        {
            return error.LineNumber + 1;
        }
    }

    private static string Read(string path)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 and < MaxBytes } ? File.ReadAllText(path) : "";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    [GeneratedRegex(@"""hostname""\s*:\s*""([\w.:-]+)""")]
    private static partial Regex Hostname();

    [GeneratedRegex(@"\{(env|file):([^}]+)\}")]
    private static partial Regex Placeholder();

    private IEnumerable<Match> FindInGlobalFiles(Regex pattern) =>
        Names.Append("config.json").SelectMany(name => pattern.Matches(Read(Path.Join(globalFolder, name))));

    /// <summary>The working folder and those above it, up to the repository's root.</summary>
    private IEnumerable<string> ProjectFolders()
    {
        for (var current = folder; current is not null; current = Path.GetDirectoryName(current))
        {
            yield return current;
            if (Path.Exists(Path.Join(current, ".git")))
                yield break;
        }
    }
}
