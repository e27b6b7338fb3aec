using System.Text.Json.Nodes;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCode.Client;
using OpenCodeRelayMcp.Tools.Cards;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Offers the card as an MCP App.</summary>
internal static class CardResource
{
    /// <summary>In a result's <c>_meta</c>.</summary>
    public const string DataKey = "opencode-relay/card";

    private const string MediaType = "text/html;profile=mcp-app";
    private const string UriStart = "ui://opencode-relay/card";

    /// <summary>Hosts keep a card by its URI, so that changes with it.</summary>
    private static string Uri => $"{UriStart}-{(uint)Checksum.Of(CardDocument.ForChat):x8}.html";

    /// <summary>Some hosts know only the older, flat key.</summary>
    public static JsonObject ForTool() => new() { ["ui"] = new JsonObject { ["resourceUri"] = Uri }, ["ui/resourceUri"] = Uri };

    public static void Offer(McpServerOptions options)
    {
        var apps = new JsonObject { ["mimeTypes"] = new JsonArray(MediaType) };
        options.Capabilities = new() { Extensions = new Dictionary<string, object> { ["io.modelcontextprotocol/ui"] = apps } };
        options.Handlers.ListResourcesHandler = (_, _) => ValueTask.FromResult<ListResourcesResult>(new()
        {
            Resources = [new() { Uri = Uri, Name = "card", Description = "Shows the agents live, for the user.", MimeType = MediaType, Meta = Looks() }],
        });
        options.Handlers.ReadResourceHandler = (request, _) => ValueTask.FromResult(Read(request.Params.Uri));
    }

    private static JsonObject Looks() => new() { ["ui"] = new JsonObject { ["prefersBorder"] = false } };

    /// <summary>An old chat still asks for the URI of an earlier version, and gets this one.</summary>
    private static ReadResourceResult Read(string uri) => uri.StartsWith(UriStart, StringComparison.Ordinal)
        ? new() { Contents = [new TextResourceContents { Uri = uri, MimeType = MediaType, Text = CardDocument.ForChat, Meta = Looks() }] }
        : throw new McpProtocolException($"There is no resource {SafeText.Quote(uri.OneLine(100))}; the only one is {Uri}.", McpErrorCode.ResourceNotFound);
}
