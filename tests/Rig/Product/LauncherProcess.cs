using System.Text.Json.Nodes;

namespace Rig;

/// <summary>The built <c>opencode-connected --headless</c>, running a sandbox's OpenCode.</summary>
public sealed class LauncherProcess : IDisposable
{
    private readonly RegistryFolder _registry;

    private LauncherProcess(ChildProcess process, string name, RegistryFolder registry)
    {
        Process = process;
        Name = name;
        _registry = registry;
    }

    public ChildProcess Process { get; }

    public string Name { get; }

    /// <summary>As it is now.</summary>
    public JsonObject Registration => _registry.Read(Name) ?? throw new InvalidOperationException($"{Name} is not registered.\n{Process.LastOutput()}");

    public int Port => (int)Registration["port"]!;

    public string? Password => _registry.ReadKey(Name);

    /// <summary>Returns once it has registered.</summary>
    /// <param name="environment">Wins over the rest: set <c>RELAY_SSH_CMD</c> here to go through a proxy.</param>
    public static async Task<LauncherProcess> StartAsync(
        Sandbox sandbox, string name, RegistryFolder registry, Sshd? sshd = null, Variables? environment = null, string[]? arguments = null)
    {
        var launcher = Start(sandbox, name, registry, sshd, environment, arguments);
        try
        {
            await launcher.WaitForRegistrationAsync();
            return launcher;
        }
        catch
        {
            launcher.Dispose();
            throw;
        }
    }

    /// <summary>Returns at once.</summary>
    public static LauncherProcess Start(
        Sandbox sandbox, string name, RegistryFolder registry, Sshd? sshd = null, Variables? environment = null, string[]? arguments = null)
    {
        var variables = EnvironmentFor(sandbox, name, registry, sshd).With(environment);
        return new(ChildProcess.Start(Programs.Launcher, ["--headless", .. arguments ?? []], variables, sandbox.Directory), name, registry);
    }

    /// <summary>For running the launcher some other way: in a terminal, or with a command.</summary>
    public static Variables EnvironmentFor(Sandbox sandbox, string name, RegistryFolder registry, Sshd? sshd = null) =>
        sandbox.Environment.With(new Variables
        {
            ["INSTANCE_NAME"] = name,
            ["RELAY_REGISTRY_DIR"] = registry.Path,
            ["RELAY_SSH_CMD"] = sshd?.SshCommand,
        });

    /// <param name="name">For a launcher that is expected to take another name than its own, such as "name-2".</param>
    public async Task<JsonObject> WaitForRegistrationAsync(string? name = null, TimeSpan? within = null)
    {
        JsonObject? registration = null;
        await Process.WaitUntilAsync(() => Task.FromResult((registration = _registry.Read(name ?? Name)) is not null), $"the registration of {name ?? Name}", within);
        // Seen now, its children are ended on disposal even if it dies without them.
        Process.Descendants();
        return registration!;
    }

    /// <summary>Straight to OpenCode, past any tunnel.</summary>
    public HttpClient ConnectLocally() => OpenCodeServer.ClientFor((int)Registration["localPort"]!, Password);

    /// <summary>Sends SIGTERM and returns the exit code.</summary>
    public Task<int> QuitAsync()
    {
        Process.Send(Signal.Terminate);
        return Process.WaitForExitAsync();
    }

    public void Dispose() => Process.Dispose();
}
