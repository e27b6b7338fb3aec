using System.Text.Json.Nodes;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>Progress as lines of JSON, for <c>Card/Page/writing.js</c>. The page learns everything else from its looks.</summary>
internal sealed class PageProgress(IProgressSink wire) : IProgressSink
{
    /// <summary>A call that began only after the answer would miss the start of the text that follows.</summary>
    public bool WaitsOutRequests => true;

    public void Delivered(string sessionId) => Send(new() { ["deliveredTo"] = sessionId });

    public void Text(string piece, string messageId) => Send(new() { ["step"] = messageId, ["text"] = piece });

    public void Text(string piece)
    {
    }

    public void Status(string line)
    {
    }

    private void Send(JsonObject news) => wire.Text($"{news.ToJsonString()}\n");
}
