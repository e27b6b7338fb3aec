using OpenCodeConnected.Registering;
using OpenCodeConnected.State;
using OpenCodeConnected.Tunnel;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Tests.Support;

/// <summary>The launcher's registering half, with the real script and ssh but no OpenCode. Each has a state folder, as if on its own machine.</summary>
internal sealed class Registrant(string folder, string name = Machine.Name, string? ssh = null) : IAsyncDisposable
{
    private readonly TempFolder _home = new();
    private readonly List<Registrar> _connections = [];
    private NameClaim? _claim;

    public StateFolder State => new(_home.Path);

    public string LaunchId { get; } = Guid.NewGuid().ToString("N");

    public async Task<Registrar> ConnectAsync(Forward? forward = null)
    {
        var registrar = new Registrar(ssh is null ? null : new SshCommand(ssh), forward);
        _connections.Add(registrar);
        await registrar.OpenAsync(folder, default);
        return registrar;
    }

    /// <returns>The name it got.</returns>
    public async Task<string> RegisterAsync(Registrar? over = null, int port = 10042, string? password = "secret")
    {
        _claim ??= new(name, folder, State);
        return await _claim.RegisterAsync(over ?? await ConnectAsync(), new Registration(name, port) { LaunchId = LaunchId, Cwd = name }, password, default);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var connection in _connections)
            await connection.DisposeAsync();
        _claim?.Dispose();
        _home.Dispose();
    }
}
