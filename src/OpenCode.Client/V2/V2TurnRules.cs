namespace OpenCode.Client.V2;

/// <summary>
/// OpenCode 2 ends a turn with an idle entry, and carries it on past errors and the output limit. There is no such
/// entry after a rejected tool call or a crash, nor in a session that came from OpenCode 1.
/// </summary>
public sealed class V2TurnRules : ITurnRules
{
    /// <summary>A steered prompt is stored as soon as the step before it ends. This allows for a busy machine.</summary>
    private static readonly TimeSpan BetweenSteps = TimeSpan.FromSeconds(10);

    public static V2TurnRules Instance { get; } = new();

    public TurnRole RoleOf(IReadOnlyList<Message> messages, int index) => messages[index] switch
    {
        { Kind: MessageKind.End } => TurnRole.Ends,
        { Kind: MessageKind.Reply } reply => IsPlainAnswer(reply) ? TurnRole.Ends : TurnRole.Continues,
        { Kind: MessageKind.Note, IsCompaction: true } => TurnRole.Continues,
        { Kind: MessageKind.Note } => RoleOfNote(messages, index),
        { Kind: MessageKind.Prompt } => ArrivedMidTurn(messages, index) ? TurnRole.Joins : TurnRole.Starts,
        _ => TurnRole.Notice,
    };

    // This stands in for the idle entry where there is none.
    internal static bool IsPlainAnswer(Message reply) =>
        reply.Ending is { Kind: EndingKind.Finished, Reason: null } && !reply.Parts.OfType<ToolPart>().Any();

    // Between turns, a background job's report gets a reply, and a reminder only goes ahead of the next prompt.
    private static TurnRole RoleOfNote(IReadOnlyList<Message> messages, int index)
    {
        if (LastStepBefore(messages, index) is { Kind: not MessageKind.End, Halts: false })
            return TurnRole.Continues;
        return messages.IsTakenUp(index) ? TurnRole.Starts : TurnRole.Notice;
    }

    private static bool ArrivedMidTurn(IReadOnlyList<Message> messages, int index)
    {
        // No idle entry parts a queued prompt from the turn before it.
        if (messages[index].WasQueued || messages.WasSentToIdleSession(index))
            return false;
        if (LastStepBefore(messages, index) is not { Kind: not MessageKind.End, Halts: false, Completed: true } step)
            return false;

        // A compaction can take minutes, and does not record when it ended.
        return step.IsCompaction || messages[index].Created - step.Touched < BetweenSteps;
    }

    private static Message? LastStepBefore(IReadOnlyList<Message> messages, int index) =>
        messages.LastBefore(index, message => message.IsCompaction || message.Kind is not (MessageKind.Note or MessageKind.Notice));
}
