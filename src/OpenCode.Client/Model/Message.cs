namespace OpenCode.Client;

public enum MessageKind
{
    /// <summary>What a person or a caller asked.</summary>
    Prompt,

    /// <summary>One step of the agent's answer.</summary>
    Reply,

    /// <summary>What OpenCode told the agent on its own account.</summary>
    Note,

    /// <summary>Something that happened in the session and calls for no reply, such as a change of model or a plugin's status line.</summary>
    Notice,

    /// <summary>The record that a turn ended, where the version keeps one.</summary>
    End,
}

public sealed record Message(string Id, MessageKind Kind, DateTimeOffset Created, IReadOnlyList<Part> Parts)
{
    /// <summary>The message that a reply answers. Null where that is simply the prompt before it.</summary>
    public string? PromptId { get; init; }

    /// <summary>The <see cref="Prompt.Mark"/> that a prompt was sent with.</summary>
    public string? Mark { get; init; }

    /// <summary>For a prompt of ours: its <see cref="PromptFile.ChecksumOf"/>.</summary>
    public string? FilesChecksum { get; init; }

    /// <summary>For a prompt of ours: the session had been seen idle, holding every message made up to this time.</summary>
    public DateTimeOffset? SentAfter { get; init; }

    /// <summary>For a prompt of ours: it was to run as a turn of its own, after the one that was running.</summary>
    public bool WasQueued { get; init; }

    /// <summary>Ours, and not sent to an idle session.</summary>
    public bool IsSteered => Mark is not null && SentAfter is null && !WasQueued;

    /// <summary>What the next prompt must repeat. Empty where the session records it, or this message does not show it.</summary>
    public Selection Selection { get; init; }

    /// <summary>Asks for, or holds, a summary of the conversation; never part of an answer.</summary>
    public bool IsCompaction { get; init; }

    /// <summary>False while the message can still change.</summary>
    public bool Completed { get; init; } = true;

    /// <summary>How this message ended. Whether its turn ended with it is for <see cref="ITurnRules"/> to say.</summary>
    public Ending? Ending { get; init; }

    /// <summary>OpenCode stops after this reply, even if another prompt is waiting.</summary>
    public bool Halts { get; init; }

    /// <summary>The folder that the session moved to here.</summary>
    public string? MovedTo { get; init; }

    /// <summary>The latest time recorded anywhere in the message.</summary>
    public DateTimeOffset Touched { get; init; } = Created;

    public Usage Usage { get; init; }

    /// <summary>OpenCode took a snapshot before this step. Without one it knows of no changed file, and can restore none.</summary>
    public bool RecordsFiles { get; init; }

    public IReadOnlyList<string> ChangedFiles { get; init; } = [];

    /// <summary>The model that wrote a reply.</summary>
    public ModelRef? WrittenBy { get; init; }

    /// <summary>The files that came with a prompt.</summary>
    public IEnumerable<Attachment> Attached => Parts.OfType<Attachment>().Where(file => file.Origin is null);

    /// <summary>About how much those add to a page.</summary>
    internal long FileBytes { get; init; }

    public ToolPart? RefusedCall =>
        Completed ? Parts.OfType<ToolPart>().FirstOrDefault(tool => tool.Status == ToolStatus.Refused) : null;

    public string Text =>
        string.Join("\n\n", Parts.OfType<TextPart>().Select(part => part.Text).Where(text => text.Length > 0).ToArray());
}

public enum EndingKind
{
    Finished,
    Failed,
    Aborted,
}

public sealed record Ending(EndingKind Kind, string? Reason = null)
{
    /// <summary>Null for a finish reason after which the agent goes on.</summary>
    internal static Ending? OfFinish(string? reason) => reason switch
    {
        null or "tool-calls" or "unknown" => null,
        "error" => new(EndingKind.Failed, "the provider ended the reply with an error, and gave no reason"),
        "length" => new(EndingKind.Finished, "the model reached its output limit, so the reply breaks off"),
        "content-filter" => new(EndingKind.Failed, "the provider's content filter stopped the reply"),
        _ => new(EndingKind.Finished),
    };
}

/// <param name="Messages">Newest first.</param>
/// <param name="Older">Null on the last page.</param>
public sealed record MessagePage(IReadOnlyList<Message> Messages, string? Older);
