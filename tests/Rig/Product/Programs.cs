namespace Rig;

/// <summary>
/// The programs under test: those in dist/, or in the folder that <c>RIG_PROGRAMS</c> names.
/// <c>RIG_PROGRAMS=artifacts/bin</c> picks the debug builds, which saves compiling native code while iterating.
/// </summary>
public static class Programs
{
    public static string Server => Find("opencode-relay-mcp", "OpenCodeRelayMcp");

    public static string Launcher => Find("opencode-connected", "OpenCodeConnected");

    public static string Gateway => Find("opencode-relay-gateway", "OpenCodeRelayGateway");

    private static string Find(string name, string project)
    {
        var folder = Path.Combine(Repository.Root, Environment.GetEnvironmentVariable("RIG_PROGRAMS") is { Length: > 0 } chosen ? chosen : "dist");
        return new[] { Path.Combine(folder, name), Path.Combine(folder, project, "debug", name) }.FirstOrDefault(File.Exists)
            ?? throw new FileNotFoundException($"{name} is not in {folder}. Run scripts/test, or build it first.");
    }
}
