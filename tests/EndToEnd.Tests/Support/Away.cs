using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Support;

/// <summary>A person away from their workstation. Each call goes through a real sshd, from a new server process.</summary>
public sealed class Away : IDisposable
{
    private Away(string version, Sshd relay)
    {
        Relay = relay;
        Machine = new(version, relay, Registry);
    }

    public Sshd Relay { get; }

    public RegistryFolder Registry { get; } = new();

    public Workstation Machine { get; }

    public ScriptedModel Model => Machine.Sandbox.Model;

    public AgentTools Tools => Machine.Sandbox.Tools;

    public string Version => Machine.Sandbox.Version;

    /// <param name="prepare">Makes the projects that are there before the launcher starts.</param>
    public static async Task<Away> StartAsync(string version, Action<Workstation> prepare)
    {
        var away = new Away(version, await Sshd.StartAsync());
        prepare(away.Machine);
        await away.Machine.LaunchAsync();
        return away;
    }

    public Task<McpServerProcess> StartServerAsync(Variables environment = null) =>
        McpServerProcess.StartAsync(Registry, Patience.ForSigns.With(environment));

    public Task<ToolResult> SendAsync(object arguments) => CallAsync("send", arguments);

    public Task<ToolResult> ReadAsync(object arguments) => CallAsync("read", arguments);

    public async Task<ToolResult> CallAsync(string tool, object arguments, Variables environment = null)
    {
        using var server = await StartServerAsync(environment);
        return await server.CallAsync(tool, arguments, within: TimeSpan.FromSeconds(150));
    }

    /// <summary>Runs the server from the shell, with <c>--json</c>.</summary>
    public async Task<JsonNode> JsonAsync(params string[] arguments)
    {
        var settings = Patience.ForSigns.With(new Variables { ["RELAY_REGISTRY_DIR"] = Registry.Path });
        var (code, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, [.. arguments, "--json"], settings);
        Assert.True(code == 0, stdout + stderr);
        return JsonNode.Parse(stdout);
    }

    public Task<ToolResult> ListAsync() => CallAsync("instances", null);

    public void Dispose()
    {
        Machine.Dispose();
        Relay.Dispose();
        Registry.Dispose();
    }
}

/// <summary>One workstation for each version, which the tests of a collection take turns on, each in projects of its own.</summary>
public class Workstations : IDisposable
{
    public const string OddName = "50% \"off\" 'sale' #1 $(x) 日本";
    public const string EscapedName = "a%41";

    private static readonly string[] Repositories =
        ["blog", "blog-archive", "shop", "aside", "clients/acme", "deleted", "renamed", "races", "existing", OddName, EscapedName,
        "files", "guarded", "changed", "forked", "huge", "late"];

    private readonly ConcurrentDictionary<string, Task<Away>> _byVersion = new();

    public async Task<Away> OfAsync(string version)
    {
        var away = await _byVersion.GetOrAdd(version, _ => Away.StartAsync(version, Prepare));
        await away.Machine.ResetAsync();
        return away;
    }

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        foreach (var started in _byVersion.Values.Where(starting => starting.IsCompletedSuccessfully))
            started.Result.Dispose();
    }

    protected virtual void Prepare(Workstation machine)
    {
        machine.Sandbox.Environment["RESCAN_INTERVAL_MS"] = "3000";
        Array.ForEach(Repositories, project => machine.AddRepository(project));
        machine.Run("", "mkdir blank unborn deleted-too && git init -q --template= unborn && git clone -q races clone");
    }
}

[CollectionDefinition(nameof(Workstations))]
public sealed class OnWorkstations : ICollectionFixture<Workstations>;
