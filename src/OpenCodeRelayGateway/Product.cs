namespace OpenCodeRelayGateway;

internal static class Product
{
    public const string Name = "opencode-relay-gateway";
    public const string Server = "opencode-relay-mcp";

    /// <summary>An empty variable counts as unset.</summary>
    public static string? Variable(string name) => Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;
}
