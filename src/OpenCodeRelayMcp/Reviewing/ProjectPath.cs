using OpenCode.Client;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>A path inside the folder under review, with no <c>.</c> or <c>..</c> left in it.</summary>
/// <param name="Relative">Empty for the folder itself.</param>
internal sealed record ProjectPath(string Relative)
{
    private const int Longest = 1_024;
    private const int Deepest = 40;

    public static ProjectPath Top { get; } = new("");

    public string[] Names => Relative.Split('/', StringSplitOptions.RemoveEmptyEntries);

    /// <returns>Null if it leads out of the folder.</returns>
    /// <exception cref="UsageException">It cannot be a path.</exception>
    public static ProjectPath? Within(string folder, string given)
    {
        if (given.Length > Longest || given.Contains('\0', StringComparison.Ordinal) || given.AsSpan().Count('/') > Deepest)
            throw new UsageException($"path must have at most {Longest} characters and {Deepest} slashes, and no NUL.");
        if (given is "~" or ['~', '/', ..])
            return null;
        var full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(given, folder));
        return full.IsWithin(folder) ? new(full[folder.Length..].TrimStart('/')) : null;
    }

    public bool Holds(string relative) => Relative.Length == 0 || relative.IsWithin(Relative);

    public ProjectPath Child(string name) => new(Path.Join(Relative, name));

    public override string ToString() => Relative.Length == 0 ? "." : Relative;

    public string Quoted() => SafeText.Quote(ToString());
}
