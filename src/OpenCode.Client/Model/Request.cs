namespace OpenCode.Client;

/// <summary>Something that a turn waits on until a person answers.</summary>
public abstract record Request(string Id, string SessionId)
{
    internal ToolCallRef? Origin { get; init; }

    /// <summary>Where it must be answered; null in the client's own directory.</summary>
    internal string? OtherFolder { get; init; }
}

/// <param name="Targets">The commands or paths that OpenCode matched against its rules.</param>
/// <param name="Always">The patterns that approving for always would allow.</param>
public sealed record PermissionRequest(
    string Id, string SessionId, string Action, IReadOnlyList<string> Targets, IReadOnlyList<string> Always)
    : Request(Id, SessionId)
{
    /// <summary>The call that asks. Its subject is the whole command, of which the targets may be only pieces.</summary>
    public ToolPart? Call { get; init; }

    /// <summary>For a request to edit files: what would change, as a unified diff.</summary>
    public string? Change { get; init; }
}

public sealed record QuestionRequest(string Id, string SessionId, IReadOnlyList<Question> Questions)
    : Request(Id, SessionId)
{
    /// <summary>The MCP server that asks, if one does.</summary>
    public string? Server { get; init; }

    /// <summary>What it says above its questions.</summary>
    public string? Message { get; init; }

    /// <summary>The session that OpenCode files it under, which for an MCP server is not a real one.</summary>
    internal string Owner { get; init; } = SessionId;
}

public enum AnswerType
{
    Text,
    Boolean,
    Number,
    WholeNumber,
}

public sealed record Question(string Text, IReadOnlyList<Choice> Choices, bool Multiple, bool FreeText)
{
    public AnswerType Type { get; init; }

    /// <summary>Null where the request does not say.</summary>
    public bool? IsRequired { get; init; }

    internal string Key { get; init; } = "";
}

public sealed record Choice(string Label, string? Description)
{
    internal string? Value { get; init; }
}

public abstract record Answer;

public sealed record Approval(bool Always) : Answer;

public sealed record Rejection(string? Reason) : Answer;

/// <param name="PerQuestion">Labels or free text.</param>
public sealed record Answers(IReadOnlyList<IReadOnlyList<string>> PerQuestion) : Answer;

internal sealed record ToolCallRef(string MessageId, string CallId);
