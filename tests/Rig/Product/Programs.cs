namespace Rig;

/// <summary>The programs under test: the managed ones that were built with the tests, or those in the folder that <c>RIG_PROGRAMS</c> names.</summary>
public static class Programs
{
    public static string Server => Find("opencode-relay-mcp", "OpenCodeRelayMcp");

    public static string Launcher => Find("opencode-connected", "OpenCodeConnected");

    private static string Find(string name, string project)
    {
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        var folder = Environment.GetEnvironmentVariable("RIG_PROGRAMS") is { Length: > 0 } chosen ? chosen : $"artifacts/bin/{project}/{configuration}";
        var path = Path.Combine(Repository.Root, folder, name);
        return File.Exists(path) ? path : throw new FileNotFoundException($"There is no {path}. Run scripts/test, or build it first.");
    }
}
