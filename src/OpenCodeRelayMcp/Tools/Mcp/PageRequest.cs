using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCodeRelayMcp.Tools.Cards;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Gives our gateway the page. It is no resource, so that it works with <c>CARDS=false</c> and no chat sees it listed.</summary>
internal static class PageRequest
{
    public static McpMessageHandler Filter(McpMessageHandler next) => (context, cancellation) =>
        context.JsonRpcMessage is JsonRpcRequest { Method: "opencode-relay/page" } request
            ? context.Server.SendMessageAsync(new JsonRpcResponse { Id = request.Id, Result = new JsonObject { ["html"] = CardDocument.ForPage } }, cancellation)
            : next(context, cancellation);
}
