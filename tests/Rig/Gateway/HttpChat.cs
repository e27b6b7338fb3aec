using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>
/// Raw MCP over HTTP, with a token. Every request has the id 1, and the progress token "p", so that any two at once would
/// cross if a gateway let them.
/// </summary>
public sealed record HttpChat(HttpClient Http, string? Token)
{
    public const string WithHandshake = "2025-11-25";
    public const string Stateless = "2026-07-28";

    public string Revision { get; init; } = WithHandshake;

    public string Path { get; init; } = "/mcp";

    /// <summary>More headers for each request.</summary>
    public Variables Headers { get; init; } = [];

    /// <summary>The HTTP status of a request that the server has to answer.</summary>
    public async Task<int> StatusAsync() => (await PostAsync("""{"jsonrpc":"2.0","id":1,"method":"tools/list"}""")).Status;

    public Task<Answer> PostAsync(string body) => Answer.OfAsync(Http.SendAsync(Message(body)));

    public Task<ToolResult> CallAsync(string tool, object? arguments = null, bool progress = true, TimeSpan? within = null) =>
        Begin(tool, arguments, progress).ResultAsync(within);

    public HttpCall Begin(string tool, object? arguments = null, bool progress = true) =>
        Request("tools/call", new { name = tool, arguments = arguments ?? new { }, _meta = progress ? new Variables { ["progressToken"] = "p" } : [] });

    public HttpCall Request(string method, object? parameters = null)
    {
        var fields = JsonSerializer.SerializeToNode(parameters ?? new { })!;
        if (Revision == Stateless)
        {
            var meta = fields["_meta"] ??= new JsonObject();
            meta["io.modelcontextprotocol/protocolVersion"] = Stateless;
            meta["io.modelcontextprotocol/clientCapabilities"] = new JsonObject();
        }

        var message = Message(new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = method, ["params"] = fields }.ToJsonString());
        message.Headers.Add("Mcp-Method", method);
        if ((fields["name"] ?? fields["uri"]) is { } name)
            message.Headers.Add("Mcp-Name", name.ToString());
        return new(Http, message);
    }

    private HttpRequestMessage Message(string body)
    {
        var message = new HttpRequestMessage(HttpMethod.Post, Path) { Content = new StringContent(body, Encoding.UTF8, "application/json") };
        var usual = new Variables
        {
            ["Accept"] = "application/json, text/event-stream",
            ["MCP-Protocol-Version"] = Revision,
            ["Authorization"] = Token is null ? null : $"Bearer {Token}",
        };
        foreach (var (name, value) in usual.With(Headers).Where(header => header.Value is not null))
            message.Headers.TryAddWithoutValidation(name, value);
        return message;
    }
}
