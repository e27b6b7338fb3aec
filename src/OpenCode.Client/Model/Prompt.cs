namespace OpenCode.Client;

public enum PromptKind
{
    Text,
    Command,
    Compaction,
}

/// <summary>How a prompt meets a turn that is running.</summary>
public enum Placement
{
    /// <summary>None is running.</summary>
    Idle,
    Steer,
    Queue,
}

/// <summary>A prompt that OpenCode has accepted and has not yet put in the conversation.</summary>
/// <param name="Mark">Null unless it is one of ours.</param>
public sealed record HeldPrompt(string Id, string Text, Placement Placement, string? Mark)
{
    public IReadOnlyList<string> FileNames { get; init; } = [];

    /// <summary>Null unless it is one of ours, and has files.</summary>
    public string? FilesChecksum { get; init; }
}

/// <param name="Text">The message, or a command's arguments.</param>
/// <param name="After">When the session's newest message was made.</param>
public sealed record Prompt(PromptKind Kind, string Text, Selection Selection, DateTimeOffset After)
{
    public string? Command { get; init; }

    public IReadOnlyList<PromptFile> Files { get; init; } = [];

    /// <summary>Only text can be steered or queued.</summary>
    public Placement Placement { get; init; }

    /// <summary>Stored with a text prompt, so that it can be found again when its delivery is in doubt.</summary>
    public string Mark { get; init; } = Guid.NewGuid().ToString("N");
}
