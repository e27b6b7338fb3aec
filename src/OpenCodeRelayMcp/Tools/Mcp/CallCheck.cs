using System.Text.Json.Nodes;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Answers a malformed call with the protocol's "invalid params". The SDK would report an internal error.</summary>
internal static class CallCheck
{
    public static McpMessageHandler Filter(McpMessageHandler next) => (context, cancellation) =>
    {
        if (context.JsonRpcMessage is not JsonRpcRequest { Method: RequestMethods.ToolsCall } call)
            return next(context, cancellation);
        if (Problem(call.Params as JsonObject) is { } problem)
            throw new McpProtocolException(problem, McpErrorCode.InvalidParams);
        return next(context, cancellation);
    };

    private static string? Problem(JsonObject? parameters)
    {
        if (parameters?["name"] is not JsonValue value || !value.TryGetValue(out string? name))
            return "tools/call needs params with a name; use instances, send or read.";
        if (!ToolSpecs.All.Any(tool => tool.Name == name))
            return $"There is no tool {SafeText.Quote(name.OneLine(60))}; use instances, send or read.";
        return parameters["arguments"] is null or JsonObject ? null : "arguments must be an object, with a property for each argument.";
    }
}
