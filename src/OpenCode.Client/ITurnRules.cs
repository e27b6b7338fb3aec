namespace OpenCode.Client;

/// <summary>What a stored message means for the turn around it.</summary>
public enum TurnRole
{
    /// <summary>Begins a turn, and so closes the one before.</summary>
    Starts,

    /// <summary>A prompt that arrived during a turn, and was steered into it.</summary>
    Joins,

    /// <summary>Part of the turn, with more to follow.</summary>
    Continues,

    /// <summary>Has no bearing on any turn.</summary>
    Notice,

    /// <summary>The turn is over, unless a later reply carries it on.</summary>
    Ends,
}

/// <summary>How one dialect's stored messages make up turns.</summary>
public interface ITurnRules
{
    /// <param name="messages">Oldest first. A start is certain only if they hold a reply or an end before it, or the whole session.</param>
    TurnRole RoleOf(IReadOnlyList<Message> messages, int index);
}

/// <summary>The searches that the rules of both dialects make around a message.</summary>
internal static class Neighbours
{
    public static Message? LastBefore(this IReadOnlyList<Message> messages, int index, Func<Message, bool> fits)
    {
        while (--index >= 0)
        {
            if (fits(messages[index]))
                return messages[index];
        }

        return null;
    }

    public static Message? ReplyBefore(this IReadOnlyList<Message> messages, int index) =>
        messages.LastBefore(index, message => message.Kind == MessageKind.Reply);

    public static Message? PromptOrReplyBefore(this IReadOnlyList<Message> messages, int index) =>
        messages.LastBefore(index, message => message.Kind is MessageKind.Prompt or MessageKind.Reply);

    /// <summary>Whether this is a prompt of ours, and nothing has woken the session since we saw it idle.</summary>
    public static bool WasSentToIdleSession(this IReadOnlyList<Message> messages, int index) =>
        messages[index].SentAfter >= messages.PromptOrReplyBefore(index)?.Created;

    /// <summary>Whether the agent took this message up, before any later prompt was stored.</summary>
    public static bool IsTakenUp(this IReadOnlyList<Message> messages, int index)
    {
        var next = messages.Skip(index + 1).FirstOrDefault(message => message.Kind is not (MessageKind.Note or MessageKind.Notice));
        return next is { Kind: MessageKind.Reply or MessageKind.End };
    }
}
