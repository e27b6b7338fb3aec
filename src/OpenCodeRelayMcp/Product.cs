namespace OpenCodeRelayMcp;

internal static class Product
{
    public const string Name = "opencode-relay-mcp";
}
