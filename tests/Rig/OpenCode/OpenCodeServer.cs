using System.Collections.Concurrent;
using System.Net;
using System.Text;
using OpenCode.Client;

namespace Rig;

/// <summary>A real <c>opencode serve</c>, started directly.</summary>
public sealed class OpenCodeServer : IDisposable
{
    public const string Username = "opencode";

    private static readonly ConcurrentDictionary<string, Lazy<Task<OpenCodeServer>>> Shared = new();

    private readonly Ownership _ownership;
    private readonly IPEndPoint _address;
    private ChildProcess? _process;

    private OpenCodeServer(Sandbox sandbox, string? password, Ownership ownership, IPEndPoint? address = null)
    {
        _address = address ?? new(IPAddress.Loopback, FreePort.Next());
        _ownership = ownership;
        Sandbox = sandbox;
        Password = password ?? (OpenCodeBinaries.IsV2(Version) ? $"password-{Guid.NewGuid():N}" : null);
        Http = ClientFor(Port, Password);
        Http.BaseAddress = new($"http://{_address}");
    }

    private enum Ownership
    {
        Process,
        ProcessAndSandbox,
        Shared,
    }

    public Sandbox Sandbox { get; }

    public string Version => Sandbox.Version;

    public string Directory => Sandbox.Directory;

    public ScriptedModel Model => Sandbox.Model;

    public AgentTools Tools => Sandbox.Tools;

    public int Port => _address.Port;

    public Uri Url => Http.BaseAddress!;

    /// <summary>Never null on 2.x, which demands one.</summary>
    public string? Password { get; }

    /// <summary>Has the address and the password.</summary>
    public HttpClient Http { get; }

    public ChildProcess Process => _process!;

    /// <summary>One per version, started on first use and ended with this process. Keep to sessions of your own on it.</summary>
    public static Task<OpenCodeServer> SharedAsync(string version) =>
        Shared.GetOrAdd(version, _ => new(() => new OpenCodeServer(new(version), null, Ownership.Shared).LaunchAsync())).Value;

    /// <summary>In a new sandbox, which ends with it.</summary>
    /// <param name="address">A free port on loopback by default.</param>
    public static Task<OpenCodeServer> StartAsync(string version, string? password = null, IPEndPoint? address = null) =>
        new OpenCodeServer(new(version), password, Ownership.ProcessAndSandbox, address).LaunchAsync();

    public static Task<OpenCodeServer> StartAsync(Sandbox sandbox, string? password = null) =>
        new OpenCodeServer(sandbox, password, Ownership.Process).LaunchAsync();

    /// <summary>For an OpenCode that was started some other way, or is reached through another port.</summary>
    public static HttpClient ClientFor(int port, string? password)
    {
        var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://127.0.0.1:{port}"), Timeout = Wait.Deadline };
        if (password is not null)
            http.DefaultRequestHeaders.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{Username}:{password}")));
        return http;
    }

    /// <summary>The product's own client, to learn what a launcher would register.</summary>
    public Task<IOpenCode> ConnectAsync() =>
        Dialects.DetectAsync(new Link(Url, Password is null ? null : new(Username, Password)) { KeepsConnections = false }, CancellationToken.None);

    /// <summary>A second process on the same project and data.</summary>
    public Task<OpenCodeServer> StartSiblingAsync() => StartAsync(Sandbox, Password);

    /// <summary>Leaves it idle, with the project as it was committed.</summary>
    public async Task ResetAsync()
    {
        await Sessions.StopAllAsync(Http, Version);
        Command.Run("sh", "-c", "cd \"$0\" && git reset -q --hard && git clean -qfd", Directory);
    }

    public Task KillAsync() =>
        _ownership == Ownership.Shared ? throw new InvalidOperationException("Other tests use the shared server. Start your own.") : Process.KillAsync();

    /// <summary>On the same port, with the same data and password. Kills it first if it is running.</summary>
    public async Task RestartAsync()
    {
        await KillAsync();
        Process.Dispose();
        await LaunchAsync();
    }

    public void Dispose()
    {
        if (_ownership == Ownership.Shared)
            return;
        Http.Dispose();
        _process?.Dispose();
        if (_ownership == Ownership.ProcessAndSandbox)
            Sandbox.Dispose();
    }

    private async Task<OpenCodeServer> LaunchAsync()
    {
        var environment = Sandbox.Environment.With(new Variables { ["OPENCODE_SERVER_PASSWORD"] = Password });
        _process = ChildProcess.Start(Sandbox.Binary, ["serve", "--hostname", $"{_address.Address}", "--port", $"{Port}"], environment, Directory);
        await _process.WaitForLineAsync("server listening");
        await _process.WaitUntilAsync(HasLoadedProjectAsync, $"OpenCode {Version} to load its project");
        return this;
    }

    // The first request about a project loads it, which takes seconds that no test should be charged for.
    private async Task<bool> HasLoadedProjectAsync()
    {
        // A request made just as the port opens can hang, but one for providers must never be abandoned:
        // 1.19 would remember the interruption as their result.
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(5));
        try
        {
            var isV2 = OpenCodeBinaries.IsV2(Version);
            await Http.GetStringAsync(isV2 ? "/api/info" : "/global/health", deadline.Token);
            return (await Http.GetStringAsync(isV2 ? "/api/model" : "/config/providers")).Contains(Sandbox.Provider, StringComparison.Ordinal);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return false;
        }
    }
}
