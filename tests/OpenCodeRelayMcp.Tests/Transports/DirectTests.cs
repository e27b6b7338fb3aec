using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class DirectTests : TransportContract
{
    private protected override Task<ITransport> ServeAsync(params (string Name, int Port, string Password)[] instances) =>
        Task.FromResult(Own(Catalog.Create(("TRANSPORT", "direct"), ("DIRECT_INSTANCES", string.Join(',', instances.Select(instance =>
            $"{instance.Name}=http://{(instance.Password is null ? "" : $":{Uri.EscapeDataString(instance.Password)}@")}localhost:{instance.Port}"))))));
}
