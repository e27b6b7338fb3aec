namespace OpenCodeRelayMcp.Connections;

/// <summary>Hears what happens while a call waits. Neither method may block.</summary>
internal interface IProgressSink
{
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
