using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;

namespace Rig;

/// <summary>
/// The built <c>opencode-relay-mcp</c>, spoken to in raw JSON-RPC over its real pipes, because an SDK client would hide
/// late progress and stray output. Wherever a method takes an object to serialise, a string is taken as raw JSON.
/// </summary>
public sealed class McpServerProcess : IDisposable
{
    public const string ProtocolVersion = "2025-06-18";

    private readonly ConcurrentDictionary<int, PendingCall> _calls = new();
    private readonly Channel<string> _outbox = Channel.CreateUnbounded<string>();
    private volatile string? _strayLine;
    private int _lastId;

    private McpServerProcess(string program, string[] arguments, Variables environment)
    {
        Process = ChildProcess.Start(program, arguments, environment, onStdoutLine: Receive);
        _ = Task.Run(WriteAsync);
    }

    public ChildProcess Process { get; }

    public string Stderr => Process.Stderr;

    /// <summary>The result of <c>initialize</c>.</summary>
    public JsonObject Handshake { get; private set; } = [];

    /// <summary>Returns once it is initialised.</summary>
    public static Task<McpServerProcess> StartAsync(RegistryFolder registry, Variables? environment = null) =>
        StartAsync(new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path }.With(environment));

    /// <param name="program">Another server, or another way to start this one.</param>
    public static async Task<McpServerProcess> StartAsync(Variables environment, string? program = null, params string[] arguments)
    {
        var server = Start(environment, program, arguments);
        await server.InitializeAsync();
        return server;
    }

    /// <summary>Sends nothing.</summary>
    public static McpServerProcess Start(Variables environment, string? program = null, params string[] arguments) =>
        new(program ?? Programs.Server, arguments, environment);

    public async Task InitializeAsync(string protocolVersion = ProtocolVersion)
    {
        var parameters = new { protocolVersion, capabilities = new { }, clientInfo = new { name = "rig", version = "1" } };
        Handshake = await Request("initialize", parameters).SuccessAsync();
        Notify("notifications/initialized");
    }

    public async Task<JsonArray> ListToolsAsync() => (await Request("tools/list").SuccessAsync())["tools"]!.AsArray();

    /// <param name="progress">Whether the call carries a progress token.</param>
    public Task<ToolResult> CallAsync(string tool, object? arguments = null, bool progress = true, TimeSpan? within = null) =>
        Begin(tool, arguments, progress).ResultAsync(within);

    public Task<ToolResult> ListAsync() => CallAsync("instances");

    /// <summary>Starts a call, to watch or cancel it while it runs. Any number can run at once.</summary>
    public PendingCall Begin(string tool, object? arguments = null, bool progress = true) =>
        Request("tools/call", tool, id =>
        {
            var meta = progress ? $$""","_meta":{"progressToken":{{id}}}""" : "";
            return $$"""{"name":{{JsonSerializer.Serialize(tool)}},"arguments":{{Json(arguments)}}{{meta}}}""";
        });

    /// <param name="parameters">An empty string leaves them out.</param>
    public PendingCall Request(string method, object? parameters = null) => Request(method, method, _ => Json(parameters));

    public void Notify(string method, object? parameters = null) =>
        SendLine($$"""{"jsonrpc":"2.0","method":"{{method}}","params":{{Json(parameters)}}}""");

    public void SendLine(string line) => _outbox.Writer.TryWrite(line);

    /// <summary>After all that was sent before.</summary>
    public void CloseStdin() => _outbox.Writer.TryComplete();

    /// <summary>Fails if stdout ever held anything but JSON-RPC, even after the last call.</summary>
    public void Dispose()
    {
        CloseStdin();
        Process.Dispose();
        if (_strayLine is not null)
            throw StrayOutput();
    }

    private static string Json(object? value) => (value as string)?.Replace('\n', ' ') ?? JsonSerializer.Serialize(value ?? new { });

    private PendingCall Request(string method, string name, Func<int, string> parameters)
    {
        var call = new PendingCall(this, Interlocked.Increment(ref _lastId), name);
        _calls[call.Id] = call;
        if (_strayLine is not null)
            throw StrayOutput();

        Process.Exited.ContinueWith(_ => call.Fail(new IOException($"The server exited before answering {name}.\n{Process.LastOutput()}")), TaskScheduler.Default);
        var field = parameters(call.Id) is { Length: > 0 } json ? $",\"params\":{json}" : "";
        SendLine($$"""{"jsonrpc":"2.0","id":{{call.Id}},"method":"{{method}}"{{field}}}""");
        return call;
    }

    private async Task WriteAsync()
    {
        try
        {
            await foreach (var line in _outbox.Reader.ReadAllAsync())
                await Process.Stdin.WriteLineAsync(line);
            Process.Stdin.Close();
        }
        catch (IOException)
        {
            // The server has exited, which fails each call with more to say than this.
        }
    }

    private void Receive(string line)
    {
        var timestamp = Stopwatch.GetTimestamp();
        if (Parse(line) is not { } message)
        {
            _strayLine ??= line;
            foreach (var call in _calls.Values)
                call.Fail(StrayOutput());
        }
        else if (message["method"] is null)
        {
            CallWith(message["id"])?.Complete(message);
        }
        else if ((string?)message["method"] == "notifications/progress" && message["params"] is { } notice)
        {
            CallWith(notice["progressToken"])?.Report(new((double)notice["progress"]!, (string?)notice["message"] ?? "", timestamp));
        }
    }

    private PendingCall? CallWith(JsonNode? id) => id is JsonValue value && value.TryGetValue(out int number) ? _calls.GetValueOrDefault(number) : null;

    private static JsonObject? Parse(string line)
    {
        try
        {
            return JsonNode.Parse(line) is JsonObject message && message["jsonrpc"]?.ToString() == "2.0" ? message : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private InvalidDataException StrayOutput() => new($"The server wrote a line to stdout that is not JSON-RPC: {_strayLine}");
}
