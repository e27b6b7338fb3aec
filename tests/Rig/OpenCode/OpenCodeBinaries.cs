namespace Rig;

/// <summary>The pinned releases, which scripts/lib/opencode.sh puts in the user's cache.</summary>
public static class OpenCodeBinaries
{
    public const string Oldest = "1.2.27";
    public const string V1 = "1.19.5";
    public const string V2 = "2.2.5";

    public static IReadOnlyList<string> All { get; } = [Oldest, V1, V2];

    public static bool IsV2(string version) => !version.StartsWith("1.", StringComparison.Ordinal);

    public static string PathOf(string version)
    {
        var cache = Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } folder
            ? folder
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        var path = Path.Combine(cache, "opencode-relay-mcp", "opencode", version, "opencode");
        return File.Exists(path) ? path : throw new FileNotFoundException($"OpenCode {version} is not at {path}. Run scripts/test, which fetches it.");
    }
}
