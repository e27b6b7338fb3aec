namespace Rig;

/// <summary>Runs a class of tests in a network namespace of its own, where any address and port can be used, and nothing else is in reach.</summary>
internal static class OwnNetwork
{
    private const string Marker = "RIG_IN_OWN_NETWORK";

    public static bool IsHere => Environment.GetEnvironmentVariable(Marker) is not null;

    /// <param name="setUp">Shell commands that run there first.</param>
    public static async Task RunAsync(Type tests, string setUp = "")
    {
        var environment = new Variables
        {
            [Marker] = "1",
            ["PATH"] = $"{Environment.GetEnvironmentVariable("PATH")}:{Path.GetDirectoryName(Command.Find("ip"))}",
            ["RIG_PROGRAMS"] = Environment.GetEnvironmentVariable("RIG_PROGRAMS"),
            ["XDG_CACHE_HOME"] = Environment.GetEnvironmentVariable("XDG_CACHE_HOME"),
        };
        string[] namespaces = Environment.IsPrivilegedProcess ? ["--net"] : ["--map-root-user", "--net"];
        var script = $"set -e\nip link set lo up\n{setUp}\nexec \"$@\"";
        using var run = ChildProcess.Start(
            "unshare", [.. namespaces, "sh", "-c", script, "sh", "dotnet", tests.Assembly.Location, "-noColor", "-class", tests.FullName], environment);

        Assert.True(await run.WaitForExitAsync(TimeSpan.FromMinutes(8)) == 0, run.Stdout + run.Stderr);
        var count = tests.GetMethods().Count(method => method.IsDefined(typeof(FactAttribute), inherit: true));
        Assert.Contains($"Total: {count}, Errors: 0, Failed: 0, Skipped: 0", run.Stdout);
    }
}
