using System.Text.Json.Nodes;

namespace Rig;

public sealed record WatchEvent(string Id, string Event, string Instance, string? Session, JsonNode Json);

/// <summary>The built <c>opencode-relay-mcp watch --json</c>.</summary>
public sealed class WatchProcess : IDisposable
{
    private readonly Journal<WatchEvent> _events = new();

    private WatchProcess(Variables environment) =>
        Process = ChildProcess.Start(Programs.Server, ["watch", "--json"], environment, onStdoutLine: Receive);

    public ChildProcess Process { get; }

    public IReadOnlyList<WatchEvent> Events => _events.Entries;

    /// <summary>Returns once it has looked at every instance.</summary>
    public static async Task<WatchProcess> StartAsync(RegistryFolder registry, int afterMs, Variables? environment = null)
    {
        var watch = new WatchProcess(new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path, ["NOTIFY_AFTER_MS"] = $"{afterMs}" }.With(environment));
        await watch.Process.WaitForLineAsync(": watching ");
        return watch;
    }

    /// <summary>What was announced of one session, in order.</summary>
    public List<string> Of(string session) => [.. Events.Where(heard => heard.Session == session).Select(heard => heard.Event)];

    public Task<WatchEvent> WaitForAsync(string kind, string session, TimeSpan? within = null) =>
        WaitForAsync(heard => heard.Event == kind && heard.Session == session, $"\"{kind}\" of {session}", within);

    public async Task<WatchEvent> WaitForAsync(Func<WatchEvent, bool> match, string what, TimeSpan? within = null) =>
        (await Wait.For(_events.FindAsync(match), what, within, () => string.Join('\n', Events.TakeLast(10).Select(heard => heard.Json.ToJsonString()).Append(Process.Stderr))))!;

    public void Dispose() => Process.Dispose();

    private void Receive(string line)
    {
        var json = JsonNode.Parse(line)!;
        _events.Add(new((string)json["id"]!, (string)json["event"]!, (string)json["instance"]!, (string?)json["session"], json));
    }
}
