namespace OpenCode.Client;

/// <summary>Reasoning has no part type: it never leaves this library.</summary>
public abstract record Part;

/// <param name="Text">Empty until the part has ended; before that its text exists only in the event stream.</param>
public sealed record TextPart(string Id, string Text) : Part;

public sealed record Attachment(string Name, string MediaType) : Part
{
    /// <summary>The tool call that produced it, and its place among that call's files. Null for one that a person attached.</summary>
    public (string CallId, int Index)? Origin { get; init; }
}

public enum ToolStatus
{
    Running,
    Done,
    Failed,

    /// <summary>A person rejected its permission request or dismissed its question.</summary>
    Refused,
}

/// <param name="Subject">The argument that says most about the call: its command, path or description.</param>
/// <param name="Input">All arguments, as JSON.</param>
/// <param name="Output">The result, or the error.</param>
public sealed record ToolPart(string Id, string Name, ToolStatus Status, string Subject, string Input, string Output)
    : Part
{
    /// <summary>Its subject is a file, and its arguments hold new text for that.</summary>
    public bool Writes { get; init; }
}
