using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EndToEnd.Tests;

/// <summary>The built server, with one real OpenCode registered behind a proxy that can fail, and a session to talk in.</summary>
public sealed class Chat : IDisposable
{
    public const string Name = "laptop-shop";

    private static readonly ConcurrentDictionary<string, (SemaphoreSlim Lease, Lazy<Task<OpenCodeServer>> Server)> Quiet = new();

    private readonly List<IDisposable> _owned = [];
    private SemaphoreSlim _lease;

    private Chat(OpenCodeServer openCode)
    {
        OpenCode = openCode;
        Registry = Own(new RegistryFolder());
        Proxy = Own(new FaultProxy(openCode.Port));
        Registry.Register(Name, openCode, Proxy.Port);
    }

    public OpenCodeServer OpenCode { get; }

    public RegistryFolder Registry { get; }

    public FaultProxy Proxy { get; }

    public McpServerProcess Server { get; private set; }

    /// <summary>Given with every call that names no other; null leaves it to the default.</summary>
    public string Session { get; set; }

    public ScriptedModel Model => OpenCode.Model;

    public AgentTools Tools => OpenCode.Tools;

    public Desk Desk => new(OpenCode, Session);

    public bool IsV2 => OpenCodeBinaries.IsV2(OpenCode.Version);

    public string SessionRoute => Sessions.Route(OpenCode.Version);

    /// <summary>On the OpenCode that all tests share, in a session of its own.</summary>
    public static async Task<Chat> StartAsync(string version, Variables environment = null) =>
        await StartInOwnSessionAsync(await OpenCodeServer.SharedAsync(version), environment);

    public static async Task<Chat> StartInOwnSessionAsync(OpenCodeServer openCode, Variables environment = null)
    {
        var chat = await StartAsync(openCode, environment);
        chat.Session = await chat.CreateSessionAsync();
        return chat;
    }

    /// <summary>On an OpenCode that no other test uses meanwhile, for what concerns the whole instance.</summary>
    public static async Task<Chat> StartAloneAsync(string version)
    {
        var (lease, server) = Quiet.GetOrAdd(version, _ => (new(1), new(() => OpenCodeServer.StartAsync(new Sandbox(version, RichConfig(version), RichFiles)))));
        await lease.WaitAsync();
        try
        {
            var openCode = await server.Value;
            await openCode.ResetAsync();
            var chat = await StartAsync(openCode);
            chat._lease = lease;
            return chat;
        }
        catch
        {
            lease.Release();
            throw;
        }
    }

    public static async Task<Chat> StartAsync(OpenCodeServer openCode, Variables environment = null)
    {
        var chat = new Chat(openCode);
        chat.Server = await chat.StartServerAsync(environment);
        return chat;
    }

    public async Task<McpServerProcess> StartServerAsync(Variables environment = null) =>
        Own(await McpServerProcess.StartAsync(Registry, Patience.ForSigns.With(environment)));

    public T Own<T>(T thing)
        where T : IDisposable
    {
        _owned.Add(thing);
        return thing;
    }

    public Task<ToolResult> SendAsync(string message) => SendAsync(new { message });

    public Task<ToolResult> SendAsync(object arguments) => Begin("send", arguments).ResultAsync(TimeSpan.FromSeconds(100));

    public Task<ToolResult> ReadAsync(object arguments = null) => Begin("read", arguments).ResultAsync();

    /// <summary>In a server process of its own, as some gateways make every call.</summary>
    public async Task<ToolResult> CallAfreshAsync(string tool, object arguments = null) => await Begin(tool, arguments, await StartServerAsync()).ResultAsync();

    public Task<ToolResult> ListAsync() => Server.ListAsync();

    public PendingCall Begin(string tool, object arguments, McpServerProcess server = null)
    {
        var all = JsonSerializer.SerializeToNode(arguments ?? new { }).AsObject();
        all.TryAdd("instance", Name);
        all.TryAdd("session", Session);
        return (server ?? Server).Begin(tool, all);
    }

    public Task<string> CreateSessionAsync(string title = null) => Sessions.CreateAsync(OpenCode.Http, OpenCode.Version, title);

    public async Task<JsonNode> PostAsync(string route, object body, HttpMethod method = null)
    {
        using var request = new HttpRequestMessage(method ?? HttpMethod.Post, route) { Content = JsonContent.Create(body) };
        using var response = await OpenCode.Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, text);
        return text.Length == 0 ? null : JsonNode.Parse(text);
    }

    /// <summary>As a person at the laptop would.</summary>
    public Task PromptDirectlyAsync(string text, object extra = null)
    {
        var body = JsonSerializer.SerializeToNode(extra ?? new { }).AsObject();
        if (IsV2)
            body["text"] = text;
        else
            body["parts"] ??= new JsonArray(new JsonObject { ["type"] = "text", ["text"] = text });
        return PostAsync($"{SessionRoute}/{Session}/{(IsV2 ? "prompt" : "prompt_async")}", body);
    }

    /// <summary>A step that writes a file in a way that every version records. The chat must have a session.</summary>
    public Step Writes(string path, string saying = "") =>
        (saying == "" ? new Step().Think("Writing.") : new Step().Say(saying)).Await(Desk.SnapshotTakenAsync).Call(Tools.Write(path, "written\n"));

    /// <summary>Asks OpenCode itself.</summary>
    public Task<List<string>> StoredPromptsAsync() => Stored.PromptsAsync(OpenCode.Http, OpenCode.Version, Session);

    public Task ReceivedAsync(string text) =>
        Wait.Until(() => Stored.HasReceivedAsync(OpenCode.Http, OpenCode.Version, Session, text), "OpenCode to have the message");

    /// <summary>Starts a turn that says "First." and then runs until the gate opens.</summary>
    public async Task<string> KeepBusyAsync(Gate gate)
    {
        var message = Model.Script(new Step().Say("First.").WaitAt(gate));
        (await SendAsync(new { message, wait_seconds = 0 })).Is("still running");
        await gate.ReachedAsync();
        return message;
    }

    public void Dispose()
    {
        _lease?.Release();
        foreach (var thing in Enumerable.Reverse(_owned))
            thing.Dispose();
    }

    // The oldest version has no limit on depth, and refuses settings that it does not know.
    private static string RichConfig(string version) => $$"""
        {
          {{version switch { OpenCodeBinaries.V1 => "\"subagent_depth\": 3,", OpenCodeBinaries.V2 => "\"experimental\": { \"subagent_depth\": 3 },", _ => "" }}}
          "agent": { "boss": { "mode": "subagent", "description": "Delegates", "permission": { "task": "allow" } } },
          "command": { "audit": { "template": "Audit $ARGUMENTS", "agent": "general", "subtask": true } }
        }
        """;

    private static Dictionary<string, string> RichFiles => new() { ["list.txt"] = string.Concat(Enumerable.Range(1, 20).Select(line => $"line {line}\n")) };
}
