using System.Text.Json.Nodes;
using OpenCode.Client;

namespace OpenCodeConnected.Tests.Support;

/// <summary>One user's machine, with a real OpenCode, the built launcher and a registry to register in.</summary>
internal sealed class Machine(string version = OpenCodeBinaries.V2, string folderName = "project") : IDisposable
{
    public const string Name = "shop";

    private readonly List<ChildProcess> _launchers = [];
    private StandInOpenCode? _standIn;

    public Sandbox Sandbox { get; } = new(version, folderName: folderName);

    public RegistryFolder Registry { get; } = new();

    /// <summary>Changes to the environment of whatever is started from now on.</summary>
    public Variables Settings { get; } = [];

    public Variables Environment => LauncherProcess.EnvironmentFor(Sandbox, Name, Registry).With(Settings);

    public string StateFolder => Path.Combine(Sandbox.Home, ".local", "state", "opencode-connected");

    // Not read directly, which would wait on the launchers' lock.
    public string Log => Rig.Command.Run("sh", "-c", "cat \"$0\" 2>/dev/null; :", Path.Combine(StateFolder, "launcher.log"));

    /// <summary>For a test that is only about ssh, and starts one launcher.</summary>
    public static Machine WithStandIn(string version = OpenCodeBinaries.V2)
    {
        var standIn = new StandInOpenCode(version);
        return new(version) { _standIn = standIn, Settings = { ["OPENCODE_BIN"] = standIn.Program } };
    }

    public static int PortOf(JsonObject registration, string field = "port") => (int)registration[field]!;

    public ChildProcess Start(params string[] arguments)
    {
        _launchers.Add(ChildProcess.Start(Programs.Launcher, arguments, Environment, Sandbox.Directory));
        return _launchers[^1];
    }

    public Task<(int ExitCode, string Stdout, string Stderr)> RunAsync(params string[] arguments) =>
        ChildProcess.RunAsync(Programs.Launcher, arguments, Environment, Sandbox.Directory);

    /// <param name="after">An earlier connection's registration, which does not count.</param>
    public async Task<JsonObject> RegisteredAsync(string name = Name, JsonObject? after = null)
    {
        JsonObject? found = null;
        await Until(() => (found = Registry.Read(name)) is not null && (string?)found["connectedAt"] != (string?)after?["connectedAt"], $"{name} to register");
        return found!;
    }

    public Task LoggedAsync(string text) => Until(() => Log.Contains(text, StringComparison.Ordinal), $"\"{text}\" in the log");

    public Task Until(Func<bool> condition, string what) => Wait.Until(condition, what, details: () => Log);

    /// <summary>Does what the server does with a registration: asks its port, with its key, and compares identities.</summary>
    public async Task AssertReachableAsync(JsonObject registration, string name = Name)
    {
        var identity = await AskAsync(registration, (openCode, ct) => openCode.IdentifyAsync(ct), name);
        Assert.Equal(((string?)registration["cwd"], (string?)registration["fingerprint"]), (identity.Directory, identity.Fingerprint));
    }

    public async Task<T> AskAsync<T>(JsonObject registration, Func<IOpenCode, CancellationToken, Task<T>> question, string name = Name)
    {
        var credentials = Registry.ReadKey(name) is { } key ? new Credentials((string?)registration["username"] ?? Credentials.DefaultUsername, key) : null;
        using var link = new Link(new($"http://127.0.0.1:{PortOf(registration)}"), credentials);
        using var deadline = new CancellationTokenSource(Wait.Deadline);
        return await question(await Dialects.DetectAsync(link, deadline.Token), deadline.Token);
    }

    public void Dispose()
    {
        _launchers.ForEach(launcher => launcher.Dispose());
        _standIn?.Dispose();
        Registry.Dispose();
        Sandbox.Dispose();
    }
}
