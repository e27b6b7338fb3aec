using System.Text.Json.Serialization.Metadata;
using ModelContextProtocol;

namespace OpenCodeRelayGateway.Forwarding;

internal static class McpJson
{
    /// <summary>How the SDK reads and writes one of its types.</summary>
    public static JsonTypeInfo<T> Of<T>() => (JsonTypeInfo<T>)McpJsonUtilities.DefaultOptions.GetTypeInfo(typeof(T));
}
