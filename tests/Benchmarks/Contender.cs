using System.Diagnostics;

namespace Benchmarks;

/// <summary>A server with the three tools.</summary>
internal sealed record Contender(string Name, string Program, string[] Arguments)
{
    public static Contender Ours { get; } = new("ours", Programs.Server, []);

    public bool IsOurs => Program == Programs.Server;

    public static Contender Peer(string command) => new("peer", "sh", ["-c", $"exec {command}"]);

    public Task<McpServerProcess> StartAsync(RegistryFolder registry, Variables environment = null) =>
        McpServerProcess.StartAsync(new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path }.With(environment), Program, Arguments);

    public Contender WithDescriptorLimit(int limit) => this with { Program = "sh", Arguments = ["-c", $"ulimit -n {limit} && exec \"$@\"", "sh", Program, .. Arguments] };

    public static async Task<double> TimeUntilAskedAsync(McpServerProcess server, string instance, ScriptedModel model)
    {
        // A peer may subscribe only after prompting, and would then miss the end of an instant reply.
        var message = model.Script(new Step().Delay(TimeSpan.FromMilliseconds(500)).Say("Relayed."));
        var start = Stopwatch.GetTimestamp();
        await TimeAsync(server, "send", new { instance, message }, "Relayed.");
        return Sample.Between(start, (await model.AskedAsync(message)).Timestamp);
    }

    /// <summary>A figure counts only if the call did its job.</summary>
    public static async Task<double> TimeAsync(McpServerProcess server, string tool, object arguments, string expected)
    {
        ToolResult result = null;
        var time = await Sample.TimeAsync(async () => result = await server.CallAsync(tool, arguments));
        return result.Text.Contains(expected, StringComparison.Ordinal) ? time : throw new InvalidOperationException($"Expected \"{expected}\" from {tool}, got: {result}");
    }
}
