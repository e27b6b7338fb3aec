namespace Rig;

/// <summary>A real OpenCode behind its launcher and a real tunnel, on a link that can be delayed or cut.</summary>
public sealed class Laptop : IDisposable
{
    /// <summary>Takes a port and an ssh command, and runs that with its reverse forward led to the port.</summary>
    private const string DivertsForward = """
        port=$1 last=
        shift
        for word; do
          shift
          if [ "$last" = -R ]; then set -- "$@" "${word%:*}:$port"; else set -- "$@" "$word"; fi
          last=$word
        done
        exec "$@"
        """;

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

    /// <param name="requests">Is put between the tunnel's end and OpenCode, where it sees plain HTTP.</param>
    public static Task<Laptop> StartAsync(string name, string version, Sshd relay, RegistryFolder registry, FaultProxy? requests = null) =>
        StartAsync(name, new Sandbox(version), relay, registry, requests);

    public static async Task<Laptop> StartAsync(string name, Sandbox sandbox, Sshd relay, RegistryFolder registry, FaultProxy? requests = null)
    {
        var link = new FaultProxy(relay.Port);
        var ssh = relay.SshCommandThrough(link.Port);
        if (requests is not null)
            ssh = $"sh {sandbox.Write(Path.Combine(sandbox.Home, "divert.sh"), DivertsForward)} {requests.Port} {ssh}";
        var launcher = await LauncherProcess.StartAsync(sandbox, name, registry, environment: new() { ["RELAY_SSH_CMD"] = ssh });
        requests?.Retarget((int)launcher.Registration["localPort"]!);
        return new(sandbox, link, launcher);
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
