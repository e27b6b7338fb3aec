namespace Rig;

/// <summary>The pinned releases, which scripts/lib/opencode.sh puts in the user's cache.</summary>
public static class OpenCodeBinaries
{
    public const string Oldest = "1.2.27";
    public const string V1 = "1.19.5";
    public const string V2 = "2.2.5";

    /// <summary>The last release before 1.19, which many people still run.</summary>
    public const string Earlier = "1.18.34";

    public static IReadOnlyList<string> All { get; } = [Oldest, V1, V2];

    /// <summary>Only the main job, files and changes are tested on these.</summary>
    public static IReadOnlyList<string> Between { get; } = ["1.3.2", "1.14.48", "1.15.13", "1.17.19", Earlier];

    public static bool IsV2(string version) => !version.StartsWith("1.", StringComparison.Ordinal);

    public static string PathOf(string version) => InCache($"opencode/{version}/opencode");

    public static string InCache(string name)
    {
        var cache = Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } folder
            ? folder
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        var path = Path.Combine(cache, "opencode-relay-mcp", name);
        return Path.Exists(path) ? path : throw new FileNotFoundException($"{path} is missing. Run scripts/test, which fetches it.");
    }
}
