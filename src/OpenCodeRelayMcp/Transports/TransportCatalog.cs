using Microsoft.Extensions.Logging;
using OpenCodeRelayMcp.Transports.Direct;
using OpenCodeRelayMcp.Transports.LocalRelay;
using OpenCodeRelayMcp.Transports.SshRelay;
using OpenCodeRelayMcp.Transports.Tailscale;

namespace OpenCodeRelayMcp.Transports;

/// <summary>Turns <c>TRANSPORT</c> into transports. A new one is a folder and a line here.</summary>
internal static class TransportCatalog
{
    private const string Variable = "TRANSPORT";
    private const string Default = "local-relay";

    private static readonly (string Name, Func<SettingsReader, Func<ILoggerFactory, ITransport>> Read)[] Known =
    [
        (Default, LocalRelayTransport.Read),
        ("ssh-relay", SshRelayTransport.Read),
        ("direct", DirectTransport.Read),
        ("tailscale", TailscaleTransport.Read),
    ];

    /// <summary>Complaints go to <paramref name="settings"/>; call the factories only if it has none.</summary>
    public static IReadOnlyList<Func<ILoggerFactory, ITransport>> Read(SettingsReader settings)
    {
        var names = settings.List(Variable) is { Length: > 0 } listed ? listed : [Default];
        var factories = new List<Func<ILoggerFactory, ITransport>>();
        foreach (var name in names.Distinct(StringComparer.OrdinalIgnoreCase))
        {
            if (Array.Find(Known, known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Read is { } read)
                factories.Add(read(settings));
            else
                settings.Reject(Variable, $"names \"{name}\"; use any of {string.Join(", ", Known.Select(known => known.Name))}, separated by commas.");
        }
        return factories;
    }
}
