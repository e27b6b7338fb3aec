namespace OpenCode.Client;

public enum PromptKind
{
    Text,
    Command,
    Compaction,
}

/// <param name="Text">The message, or a command's arguments.</param>
/// <param name="After">When the session's newest message was made. The session was idle with it.</param>
public sealed record Prompt(PromptKind Kind, string Text, Selection Selection, DateTimeOffset After)
{
    public string? Command { get; init; }

    /// <summary>Stored with a text prompt, so that it can be found again when its delivery is in doubt.</summary>
    public string Mark { get; } = Guid.NewGuid().ToString("N");
}
