using System.Reflection;

namespace OpenCodeRelayMcp;

internal static class Product
{
    public const string Name = "opencode-relay-mcp";

    public static string Version =>
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0] ?? "unknown";
}
