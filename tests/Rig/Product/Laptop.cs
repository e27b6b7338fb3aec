namespace Rig;

/// <summary>A real OpenCode behind its launcher and a real tunnel, on a link that can be delayed or cut.</summary>
public sealed class Laptop : IDisposable
{
    private Laptop(Sandbox sandbox, FaultProxy link, LauncherProcess launcher)
    {
        Sandbox = sandbox;
        Link = link;
        Launcher = launcher;
        Local = launcher.ConnectLocally();
    }

    public string Name => Launcher.Name;

    public Sandbox Sandbox { get; }

    public FaultProxy Link { get; }

    public LauncherProcess Launcher { get; }

    /// <summary>Straight to OpenCode.</summary>
    public HttpClient Local { get; }

    public static async Task<Laptop> StartAsync(string name, string version, Sshd relay, RegistryFolder registry)
    {
        var sandbox = new Sandbox(version);
        var link = new FaultProxy(relay.Port);
        var throughLink = new Variables { ["RELAY_SSH_CMD"] = relay.SshCommandThrough(link.Port) };
        return new(sandbox, link, await LauncherProcess.StartAsync(sandbox, name, registry, environment: throughLink));
    }

    public HttpClient ConnectThroughTunnel() => OpenCodeServer.ClientFor(Launcher.Port, Launcher.Password);

    public void Dispose()
    {
        Local.Dispose();
        Launcher.Dispose();
        Link.Dispose();
        Sandbox.Dispose();
    }
}
