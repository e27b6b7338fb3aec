using System.Diagnostics;
using System.Net.Http.Json;

namespace Benchmarks;

/// <summary>A real OpenCode behind its launcher and a real tunnel, on a link whose delay can be set.</summary>
internal sealed class Laptop : IDisposable
{
    public const string Name = "laptop";

    private LauncherProcess _launcher;

    private Laptop(string version, Sshd sshd) => (Sandbox, Sshd, Link) = (new(version), sshd, new(sshd.Port));

    public Sandbox Sandbox { get; }

    public Sshd Sshd { get; }

    public FaultProxy Link { get; }

    public RegistryFolder Registry { get; } = new();

    /// <summary>Straight to OpenCode.</summary>
    public HttpClient Local { get; private set; }

    public HttpClient Tunnelled { get; private set; }

    public bool IsV2 => OpenCodeBinaries.IsV2(Sandbox.Version);

    public string Api => IsV2 ? "/api" : "";

    public static Variables OverSsh(Sshd sshd) => new()
    {
        ["TRANSPORT"] = "ssh-relay",
        ["RELAY_SSH_HOSTS"] = sshd.Address,
        ["RELAY_SSH_KEY"] = sshd.ClientKeyPath,
        ["RELAY_SSH_KNOWN_HOSTS"] = sshd.KnownHostsPath,
    };

    public static async Task<Laptop> StartAsync(string version)
    {
        var laptop = new Laptop(version, await Sshd.StartAsync());
        var launcher = laptop._launcher = await LauncherProcess.StartAsync(
            laptop.Sandbox, Name, laptop.Registry, environment: new() { ["RELAY_SSH_CMD"] = laptop.Sshd.SshCommandThrough(laptop.Link.Port) });
        laptop.Local = OpenCodeServer.ClientFor((int)launcher.Registration["localPort"], launcher.Password);
        laptop.Tunnelled = OpenCodeServer.ClientFor(launcher.Port, launcher.Password);
        return laptop;
    }

    public Task<string> CreateSessionAsync() => Sessions.CreateAsync(Local, Sandbox.Version, "A session for the benchmark");

    /// <returns>Milliseconds until the model was asked, once the turn is over.</returns>
    public async Task<double> PromptLocallyAsync(string session, string text)
    {
        var start = Stopwatch.GetTimestamp();
        using var response = await (IsV2
            ? Local.PostAsJsonAsync($"/api/session/{session}/prompt", new { text })
            : Local.PostAsJsonAsync($"/session/{session}/prompt_async", new { parts = new[] { new { type = "text", text } } }));
        var asked = await Sandbox.Model.AskedAsync(text);
        await Wait.Until(async () => !(await Local.GetStringAsync(IsV2 ? "/api/session/active" : "/session/status")).Contains(session, StringComparison.Ordinal), "the turn to end");
        return Sample.Between(start, asked.Timestamp);
    }

    public void Dispose()
    {
        foreach (var owned in new IDisposable[] { Local, Tunnelled, _launcher, Link, Sshd, Sandbox, Registry })
            owned.Dispose();
    }
}
