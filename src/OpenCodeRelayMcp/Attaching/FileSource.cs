namespace OpenCodeRelayMcp.Attaching;

/// <summary>Where one string of <c>attach</c> says that a file is.</summary>
/// <param name="Label">Names it in a refusal, and holds none of its bytes.</param>
internal abstract record FileSource(string Label)
{
    private const string Base64Follows = ";base64,";
    private const int LongestLabel = 200;

    /// <param name="number">Its place in the list, from 1.</param>
    /// <exception cref="UsageException">It names no file.</exception>
    public static FileSource Parse(string given, int number, bool mayBeLocal)
    {
        var byPlace = $"attachment {number}";
        var label = given.Length <= LongestLabel ? SafeText.Quote(given.OneLine(LongestLabel)) : byPlace;
        if (mayBeLocal && File.Exists(given))
            return new LocalFile(label, given);
        var text = given.TrimStart();
        if (text.StartsWith("data:", StringComparison.OrdinalIgnoreCase) && text.IndexOf(Base64Follows, StringComparison.OrdinalIgnoreCase) is > 0 and var end)
        {
            var name = NameIn(text[..end]);
            return new InlineFile(name is null ? byPlace : SafeText.Quote(name.OneLine(LongestLabel)), name, text[(end + Base64Follows.Length)..]);
        }

        if (text.Split(':', 2) is [var place, { Length: > 0 } path] && place.Split('/', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } instance, .. var worktree])
            return new ProjectFile(label, instance, worktree.FirstOrDefault(name => name.Length > 0), path);
        var here = mayBeLocal ? "There is no such file here." : "A file of the relay's own machine is never read.";
        throw new UsageException($"Nothing was sent, because {label} names no file. {here} Name one of a project as instance:path or instance/worktree:path.");
    }

    private static string? NameIn(string header) => header.Split(';')
        .Select(parameter => parameter.Split('=', 2, StringSplitOptions.TrimEntries) is ["name" or "filename", var name] ? Uri.UnescapeDataString(name) : null)
        .FirstOrDefault(name => !string.IsNullOrWhiteSpace(name));
}

internal sealed record LocalFile(string Label, string Path) : FileSource(Label);

/// <param name="Base64">It may end in a ticket of <see cref="LongUrls"/>.</param>
internal sealed record InlineFile(string Label, string? Name, string Base64) : FileSource(Label);

internal sealed record ProjectFile(string Label, string Instance, string? Worktree, string Path) : FileSource(Label);
