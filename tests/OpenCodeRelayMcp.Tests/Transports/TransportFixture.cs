using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>A test's registry folder, and whatever else it must put away.</summary>
public abstract class TransportFixture : IAsyncDisposable
{
    private readonly Stack<object> _owned = [];

    protected TransportFixture() => Registry = Own(new RegistryFolder());

    protected RegistryFolder Registry { get; }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        foreach (var owned in _owned)
        {
            if (owned is IAsyncDisposable asynchronous)
                await Wait.For(asynchronous.DisposeAsync().AsTask(), $"{owned} to stop");
            else
                ((IDisposable)owned).Dispose();
        }
    }

    protected T Own<T>(T disposable)
    {
        _owned.Push(disposable);
        return disposable;
    }

    /// <summary>A later variable replaces the one that would lead to <paramref name="sshd"/>.</summary>
    private protected ITransport SshRelay(Sshd sshd, params (string, string)[] variables) => Own(Catalog.Create(
    [
        ("TRANSPORT", "ssh-relay"),
        ("HOME", Own(new TempFolder()).Path),
        ("RELAY_REGISTRY_DIR", Registry.Path),
        ("RELAY_SSH_HOSTS", sshd.Address),
        ("RELAY_SSH_KEY", sshd.ClientKeyPath),
        ("RELAY_SSH_KNOWN_HOSTS", sshd.KnownHostsPath),
        .. Patience.ForSigns.Select(variable => (variable.Key, variable.Value)),
        .. variables,
    ]));
}
