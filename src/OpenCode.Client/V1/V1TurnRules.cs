namespace OpenCode.Client.V1;

/// <summary>
/// OpenCode 1 records no turns. It stores a prompt when it is typed, even in the middle of a reply, so the
/// times tell whether the agent was still at work.
/// </summary>
public sealed class V1TurnRules : ITurnRules
{
    /// <summary>The next step is normally stored within 50 ms of the last. This allows for a busy machine.</summary>
    private static readonly TimeSpan BetweenSteps = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan AfterCompaction = TimeSpan.FromSeconds(10);

    public static V1TurnRules Instance { get; } = new();

    public TurnRole RoleOf(IReadOnlyList<Message> messages, int index) => messages[index] switch
    {
        { Kind: MessageKind.Reply, Ending: null } => TurnRole.Continues,
        { Kind: MessageKind.Reply } => TurnRole.Ends,
        { Kind: MessageKind.Note, IsCompaction: true } => TurnRole.Continues,
        { Kind: MessageKind.Note } => RoleOfNote(messages, index),
        { Kind: MessageKind.Prompt } => RoleOfPrompt(messages, index),
        _ => TurnRole.Notice,
    };

    private static TurnRole RoleOfPrompt(IReadOnlyList<Message> messages, int index)
    {
        if (ResumesAfterCompaction(messages, index))
            return TurnRole.Continues;
        return ArrivedMidTurn(messages, index) ? TurnRole.Joins : TurnRole.Starts;
    }

    // Between turns, a shell command or a background subagent's report gets a reply, and a plugin's note gets none.
    private static TurnRole RoleOfNote(IReadOnlyList<Message> messages, int index)
    {
        if (ResumesAfterCompaction(messages, index) || ArrivedMidTurn(messages, index))
            return TurnRole.Continues;
        return messages.IsTakenUp(index) ? TurnRole.Starts : TurnRole.Notice;
    }

    /// <summary>After an automatic compaction, OpenCode stores the prompt a second time, or a note to go on.</summary>
    private static bool ResumesAfterCompaction(IReadOnlyList<Message> messages, int index)
    {
        if (messages.ReplyBefore(index) is not { IsCompaction: true, Completed: true, Halts: false } summary)
            return false;
        var request = messages.LastBefore(index, message => message.IsCompaction && message.Kind != MessageKind.Reply);
        var wasAskedFor = request?.Kind == MessageKind.Prompt;
        var delay = messages[index].Created - summary.Touched;
        return !wasAskedFor && delay >= TimeSpan.Zero && delay < AfterCompaction;
    }

    private static bool ArrivedMidTurn(IReadOnlyList<Message> messages, int index)
    {
        if (messages.WasSentToIdleSession(index))
            return false;
        var reply = messages.ReplyBefore(index);
        if (reply is not null && WasAtWork(reply, messages[index].Created))
        {
            // No turn goes on past a reply that was stopped or died, so an answer to this message is a new one.
            var cannotGoOn = reply.Halts || !reply.Completed;
            return !(cannotGoOn && messages.IsTakenUp(index));
        }

        return FollowsUnansweredPrompt(messages, index, reply);
    }

    /// <summary>Two prompts that are stored before the first reply begins get one answer.</summary>
    private static bool FollowsUnansweredPrompt(IReadOnlyList<Message> messages, int index, Message? lastReply)
    {
        if (messages.PromptOrReplyBefore(index) is not { Kind: MessageKind.Prompt } previous)
            return false;
        var belongsToEarlierTurn = lastReply is not null && WasAtWork(lastReply, previous.Created);
        return !belongsToEarlierTurn && messages[index].Created - previous.Created < BetweenSteps;
    }

    private static bool WasAtWork(Message reply, DateTimeOffset time)
    {
        if (!reply.Completed)
            return true;
        var wasLastStep = reply.Ending is not null || reply.RefusedCall is not null;
        return time < reply.Touched + (wasLastStep ? TimeSpan.Zero : BetweenSteps);
    }
}
