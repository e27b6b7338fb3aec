namespace Rig;

/// <summary>The built <c>opencode-relay-gateway</c>, with a state folder and a registry of its own unless it is given others.</summary>
public sealed class GatewayProcess : IDisposable
{
    private readonly TempFolder _folder = new();
    private ChildProcess? _process;

    /// <summary>Starts nothing yet.</summary>
    public GatewayProcess(Variables? environment = null)
    {
        Url = Local;
        Environment = new Variables
        {
            ["RELAY_MCP_BIN"] = Programs.Server,
            ["RELAY_STATE_DIR"] = StateFolder,
            ["RELAY_REGISTRY_DIR"] = _folder.CreateFolder("registry"),
        }.With(environment);
        Http = new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, ResponseDrainTimeout = TimeSpan.Zero }) { BaseAddress = new(Local) };
    }

    public int Port { get; } = FreePort.Next();

    public string Local => $"http://127.0.0.1:{Port}";

    /// <summary>Its <c>--url</c>. Like the other settings, a change applies to the next start.</summary>
    public string Url { get; set; }

    public string Program { get; set; } = Programs.Gateway;

    public string[] Arguments { get; set; } = [];

    public Variables Environment { get; }

    public string StateFolder => _folder.PathOf("state");

    public string SignInsFile => Path.Combine(StateFolder, "sign-ins.json");

    /// <summary>Straight to the gateway. It follows no redirect.</summary>
    public HttpClient Http { get; }

    public ChildProcess Process => _process ?? throw new InvalidOperationException("The gateway has not been started.");

    public string Log => Process.Stderr;

    /// <summary>Its children but for their guards: the server first, then any <c>watch</c>.</summary>
    public IReadOnlyList<RunningProcess> Servers => [.. Process.Descendants().Where(child => child.ParentId == Process.Id && child.Name != "sh")];

    public static Task<GatewayProcess> StartAsync(Variables? environment = null) => new GatewayProcess(environment).RestartAsync();

    /// <summary>Kills any earlier run, and returns once the new one listens.</summary>
    public async Task<GatewayProcess> RestartAsync()
    {
        _process?.Dispose();
        _process = ChildProcess.Start(Program, ["--url", Url, "--listen", $"127.0.0.1:{Port}", .. Arguments], Environment);
        await _process.WaitForLineAsync(" listening on ");
        return this;
    }

    /// <summary>Runs one of its commands.</summary>
    public Task<(int ExitCode, string Stdout, string Stderr)> RunAsync(params string[] arguments) => ChildProcess.RunAsync(Program, arguments, Environment);

    public async Task<string> PairAsync()
    {
        var (exitCode, code, said) = await RunAsync("pair");
        return exitCode == 0 ? code : throw new InvalidOperationException($"pair exited with {exitCode}.\n{said}");
    }

    public async Task<OAuthClient> SignInAsync(string name = "A chat")
    {
        var client = await OAuthClient.RegisterAsync(this, name);
        (await client.ExchangeAsync((await client.SubmitAsync(await PairAsync())).Code)).Keep(client);
        return client;
    }

    public void Dispose()
    {
        Http.Dispose();
        _process?.Dispose();
        _folder.Dispose();
    }
}
