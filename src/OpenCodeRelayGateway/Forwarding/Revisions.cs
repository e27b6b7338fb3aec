using System.Text.Json.Nodes;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>A stdio server speaks one revision of MCP for its whole life, and chats speak either. This is all that differs in a call.</summary>
internal static class Revisions
{
    public const string OfServer = "2025-11-25";

    /// <summary>From this one on there is no handshake, and each message says more about itself.</summary>
    private const string Stateless = "2026-07-28";

    private static readonly string[] InPlaceOfHandshake = [MetaKeys.ProtocolVersion, MetaKeys.ClientInfo, MetaKeys.ClientCapabilities, MetaKeys.LogLevel];

    private static readonly string[] Cacheable =
    [
        RequestMethods.ToolsList, RequestMethods.PromptsList, RequestMethods.ResourcesList, RequestMethods.ResourcesTemplatesList, RequestMethods.ResourcesRead,
    ];

    public static void FitForServer(JsonObject? parameters)
    {
        if (parameters?["_meta"] is JsonObject meta)
            Array.ForEach(InPlaceOfHandshake, key => meta.Remove(key));
    }

    public static void FitForChat(JsonRpcMessage answer, JsonRpcRequest request)
    {
        if (string.CompareOrdinal(request.Context?.ProtocolVersion, Stateless) < 0)
            return;
        if (answer is JsonRpcError { Error.Code: (int)McpErrorCode.ResourceNotFound } missing)
            missing.Error.Code = (int)McpErrorCode.InvalidParams;
        if (answer is not JsonRpcResponse { Result: JsonObject result })
            return;

        result.TryAdd("resultType", "complete");
        if (!Cacheable.Contains(request.Method))
            return;
        result.TryAdd("ttlMs", 0);
        result.TryAdd("cacheScope", "private");
    }
}
