namespace OpenCodeRelayGateway.Tests;

/// <summary>One gateway for a class whose tests each bring their own client.</summary>
public sealed class SharedGateway : IAsyncLifetime
{
    public GatewayProcess Gateway { get; } = new() { Arguments = ["--allow-redirect", "Chat.Example.com"] };

    public async ValueTask InitializeAsync() => await Gateway.RestartAsync();

    public ValueTask DisposeAsync()
    {
        Gateway.Dispose();
        return default;
    }
}
