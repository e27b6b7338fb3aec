using OpenCode.Client;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>All that the agent did from being woken until it stopped, as stored.</summary>
/// <param name="Messages">Oldest first, notices included.</param>
/// <param name="Added">The prompts that were steered into it after its start.</param>
/// <param name="IsClosed">The record shows that nothing more will come, even if the session is busy again.</param>
internal sealed record Turn(IReadOnlyList<Message> Messages, IReadOnlyList<Message> Added, Ending? Ending, bool IsClosed)
{
    public const string WhenUnrecorded =
        "OpenCode records none with \"snapshot\": false, outside a git repository, or in one that uses SHA-256.";

    public Message Start => Messages[0];

    public IReadOnlyList<Message> Replies { get; } = [.. Messages.Where(message => message.Kind == MessageKind.Reply)];

    /// <summary>The replies that speak to the person, which a compaction's summary does not.</summary>
    public IEnumerable<Message> Answer => Replies.Where(reply => !reply.IsCompaction);

    public IEnumerable<ToolPart> Tools => Replies.SelectMany(reply => reply.Parts.OfType<ToolPart>());

    public IReadOnlyList<string> ChangedFiles => [.. Replies.SelectMany(reply => reply.ChangedFiles).Distinct()];

    /// <summary>It ran a tool at a time when OpenCode kept no record of the files, so there may be more than <see cref="ChangedFiles"/>.</summary>
    public bool HasUnrecordedSteps => Replies.Any(reply => !reply.RecordsFiles && reply.Parts.OfType<ToolPart>().Any());

    /// <summary>The call whose refusal stopped the turn, if one did. No version records that as an ending.</summary>
    public ToolPart? RefusedCall => Replies is [.., var last] ? last.RefusedCall : null;

    /// <summary>False for a turn that is running somewhere, or that died.</summary>
    public bool HasEnded => Ending is not null || RefusedCall is not null;

    public DateTimeOffset LastMoved => Messages
        .Where(message => message.Kind != MessageKind.Notice)
        .Select(message => message.Touched)
        .Append(Start.Created)
        .Max();

    /// <summary>The folder that the session last moved to in this turn, if it moved.</summary>
    public string? MovedTo => Messages.LastOrDefault(message => message.MovedTo is not null)?.MovedTo;

    public bool Holds(string messageId) => Messages.Any(message => message.Id == messageId);

    public bool HasSeen(Message added) => IsAnswered(added, Messages);

    /// <summary>Whether the agent has taken a step with this prompt in view.</summary>
    /// <param name="messages">Oldest first.</param>
    public static bool IsAnswered(Message prompt, IEnumerable<Message> messages)
    {
        // A step that was being prepared when the prompt came is stored after it, and names an earlier one.
        var since = messages.SkipWhile(message => message.Id != prompt.Id).ToList();
        return since.Exists(reply =>
            reply.Kind == MessageKind.Reply && (reply.PromptId is null || since.Exists(message => message.Id == reply.PromptId)));
    }
}
