namespace EndToEnd.Tests;

/// <summary>A sandbox's OpenCode behind the built launcher, which each call reaches through a new server process.</summary>
public sealed class Launched : IDisposable
{
    public const string Name = "shop";

    private Launched(Sandbox sandbox) => Sandbox = sandbox;

    public Sandbox Sandbox { get; }

    public RegistryFolder Registry { get; } = new();

    public LauncherProcess Launcher { get; private set; }

    /// <param name="sandbox">Ends with it.</param>
    public static async Task<Launched> StartAsync(Sandbox sandbox, params string[] arguments)
    {
        var launched = new Launched(sandbox);
        launched.Launcher = await LauncherProcess.StartAsync(sandbox, Name, launched.Registry, arguments: arguments);
        return launched;
    }

    public Task<McpServerProcess> StartServerAsync() => McpServerProcess.StartAsync(Registry, Patience.ForSigns);

    public async Task<ToolResult> SendAsync(string message, string session = null, string agent = null, string model = null)
    {
        using var server = await StartServerAsync();
        return await server.CallAsync("send", new { instance = Name, message, session, agent, model }, within: TimeSpan.FromSeconds(150));
    }

    public async Task<ToolResult> ListAsync()
    {
        using var server = await StartServerAsync();
        return await server.ListAsync();
    }

    public async Task<string> StatusAsync() =>
        (await ChildProcess.RunAsync(Programs.Launcher, ["status"], LauncherProcess.EnvironmentFor(Sandbox, Name, Registry), Sandbox.Directory)).Stdout;

    public void Dispose()
    {
        Launcher?.Dispose();
        Registry.Dispose();
        Sandbox.Dispose();
    }
}
