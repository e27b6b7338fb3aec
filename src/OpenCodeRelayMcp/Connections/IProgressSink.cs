namespace OpenCodeRelayMcp.Connections;

/// <summary>Hears what happens while a call waits. No method may block.</summary>
internal interface IProgressSink
{
    /// <summary>The call is to go on while a request waits, since whoever listens is shown those in another way.</summary>
    bool WaitsOutRequests => false;

    /// <summary>OpenCode has the prompt.</summary>
    void Delivered(string sessionId)
    {
    }

    /// <summary>For one that needs to know which step a piece is of.</summary>
    void Text(string piece, string messageId) => Text(piece);

    /// <summary>The next piece of the reply. No piece comes twice.</summary>
    void Text(string piece);

    /// <summary>One line about a tool, a retry or the link.</summary>
    void Status(string line);
}

internal sealed class NoProgress : IProgressSink
{
    public static NoProgress Instance { get; } = new();

    public void Text(string piece)
    {
    }

    public void Status(string line)
    {
    }
}
