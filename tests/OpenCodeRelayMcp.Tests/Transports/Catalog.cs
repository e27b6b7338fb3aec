using Microsoft.Extensions.Logging.Abstractions;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>Makes transports the way the server does: from variables.</summary>
internal static class Catalog
{
    /// <summary>The last value of a name wins.</summary>
    public static SettingsReader Settings(params (string Name, string Value)[] variables) =>
        new(name => variables.LastOrDefault(variable => variable.Name == name).Value);

    public static ITransport Create(params (string Name, string Value)[] variables)
    {
        var settings = Settings(variables);
        var factory = Assert.Single(TransportCatalog.Read(settings));
        Assert.Empty(settings.Errors);
        return factory(NullLoggerFactory.Instance);
    }
}
