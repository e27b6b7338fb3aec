namespace EndToEnd.Tests.Server;

public class FleetTests
{
    private const int Sleepers = 200;

    /// <summary>A machine that never answers holds every connection of its check, so no timing decides the peak.</summary>
    [Fact]
    public async Task A_fleet_that_is_asleep_is_listed_and_awaited_within_the_usual_limit_on_descriptors()
    {
        using var registry = new RegistryFolder();
        using var asleep = new StandIn((_, connection) => connection.CopyToAsync(Stream.Null));
        var fields = new { cwd = "/work", fingerprint = "0123456789abcdef", openCodeVersion = OpenCodeBinaries.V1, folders = new { latestId = "ses_latest" } };
        foreach (var number in Enumerable.Range(0, Sleepers))
            registry.Register($"laptop-{number}", asleep.AddPort(FreePort.Next()), fields: fields);
        var settings = new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path, ["HEALTH_CHECK_TIMEOUT_MS"] = "700", ["MAX_RESULT_CHARS"] = "100000" };
        using var server = await McpServerProcess.StartAsync(settings, "sh", "-c", "ulimit -n 1024 && exec \"$0\"", Programs.Server);

        var awaited = await server.CallAsync("instances", new { wait_seconds = 1 });
        var listed = await server.CallAsync("instances");

        Assert.All([awaited, listed], result => result.Has($"{Sleepers} instances", "asleep").Lacks("open files", "disconnected"));
        Assert.DoesNotContain("open files", server.Stderr);
    }
}
