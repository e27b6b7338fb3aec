using OpenCode.Client;

namespace OpenCodeRelayMcp.Turns;

/// <summary>One prompt and the replies that belong to it, as stored.</summary>
/// <param name="PromptIds">The prompt, and what OpenCode added to carry it on after a compaction or a subtask.</param>
/// <param name="IsClosed">The record shows that nothing more will come, even if the session is busy again.</param>
/// <param name="IsOvertaken">Another prompt was stored after this one.</param>
internal sealed record Turn(Message Start, IReadOnlySet<string> PromptIds, IReadOnlyList<Message> Replies, Ending? Ending, bool IsClosed, bool IsOvertaken)
{
    /// <summary>The replies that speak to the person, which a compaction's summary does not.</summary>
    public IEnumerable<Message> Answer => Replies.Where(reply => !reply.IsCompaction);

    public IEnumerable<ToolPart> Tools => Replies.SelectMany(reply => reply.Parts.OfType<ToolPart>());

    /// <summary>The call whose refusal stopped the turn, if one did. No version records that as an ending.</summary>
    public ToolPart? RefusedCall =>
        Replies is [.., { Completed: true } last] ? last.Parts.OfType<ToolPart>().FirstOrDefault(tool => tool.Status == ToolStatus.Refused) : null;

    /// <summary>False for a turn that is running somewhere, or that died.</summary>
    public bool HasEnded => Ending is not null || RefusedCall is not null;

    /// <summary>The turn that the newest message belongs to.</summary>
    /// <param name="messages">Oldest first.</param>
    public static Turn? Latest(IReadOnlyList<Message> messages) => StartOfLatest(messages) is { } start ? At(messages, start) : null;

    /// <summary>Whether these messages reach back to the start of the latest turn.</summary>
    public static bool HoldsLatestStart(IReadOnlyList<Message> messages) =>
        StartOfLatest(messages) is { } start && (start > 0 || messages[0].Kind == MessageKind.Prompt);

    public static Turn At(IReadOnlyList<Message> messages, int index)
    {
        var start = messages[index];
        HashSet<string> own = [start.Id, start.PromptId ?? start.Id];
        HashSet<string> later = [];
        List<Message> replies = start.Kind == MessageKind.Reply ? [start] : [];
        var ending = start.Ending;
        for (var at = index + 1; at < messages.Count; at++)
        {
            var message = messages[at];
            switch (message.Kind)
            {
                case MessageKind.End when later.Count == 0:
                    return Result(ending?.Reason is null ? message.Ending : ending, closed: true);
                case MessageKind.End:
                    return Result(ending, closed: true);
                case MessageKind.Reply when message.PromptId is { } answered ? own.Contains(answered) : later.Count == 0:
                    replies.Add(message);
                    ending = message.Ending;
                    break;
                case MessageKind.Reply when message.PromptId is null || later.Contains(message.PromptId):
                    return Result(ending, closed: true);
                case MessageKind.Prompt or MessageKind.Note when later.Count == 0 && Continues(start, messages[at - 1], message, ending):
                    own.Add(message.Id);
                    ending = null;
                    break;
                case MessageKind.Prompt or MessageKind.Note:
                    later.Add(message.Id);
                    break;
            }
        }

        return Result(ending, closed: false);

        Turn Result(Ending? end, bool closed) => new(start, own, replies, end, closed, later.Count > 0);
    }

    private static bool Continues(Message start, Message previous, Message message, Ending? ending) => message.Kind == MessageKind.Note
        ? ending is null || message.IsCompaction || previous.IsCompaction
        // After compacting a context that overflowed, OpenCode stores the prompt again.
        : previous is { Kind: MessageKind.Reply, IsCompaction: true } && !start.IsCompaction && (!message.Completed || message.Text == start.Text);

    private static int? StartOfLatest(IReadOnlyList<Message> messages)
    {
        int? start = null;
        for (var at = messages.Count - 1; at >= 0; at--)
        {
            var message = messages[at];
            if (message.Kind == MessageKind.Prompt)
                return at;

            // A background subagent's report starts a turn with no prompt.
            if (start is not null && EndsTurn(message, messages[at + 1]))
                return start;
            if (message.Kind is MessageKind.Reply or MessageKind.Note)
                start = at;
        }

        return start;
    }

    private static bool EndsTurn(Message message, Message next) => message.Kind == MessageKind.End
        || (message is { Ending: not null, IsCompaction: false } && next is { Kind: MessageKind.Note, IsCompaction: false });
}
