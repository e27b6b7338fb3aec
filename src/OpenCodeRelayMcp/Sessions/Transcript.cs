using OpenCode.Client;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>
/// Splits stored messages into turns. The dialect gives each message its role, and one rule holds above that: a turn
/// runs from a start to the next start, or to the record of its end, and has ended if its last step did.
/// </summary>
/// <param name="messages">Oldest first.</param>
internal sealed class Transcript(ITurnRules rules, IReadOnlyList<Message> messages)
{
    /// <summary>Oldest first. Messages from before the first start count as a turn, since they are what is known of one.</summary>
    public IEnumerable<Turn> Turns => Starts().Select(At);

    public Turn? Latest => Starts().TakeLast(1).Select(At).FirstOrDefault();

    public TurnRole RoleOf(int index) => rules.RoleOf(messages, index);

    /// <summary>
    /// For reading backwards. Whether a prompt starts a turn depends on the step before it, so a start is certain
    /// only once that step has been read too.
    /// </summary>
    /// <returns>The index of the start that follows the oldest message, if that is such a step.</returns>
    public int? StartAfterOldest()
    {
        if (!IsStep(messages[0]))
            return null;
        int? start = null;
        for (var index = 1; index < messages.Count && !IsStep(messages[index]); index++)
        {
            if (RoleOf(index) == TurnRole.Starts)
                start = index;
        }

        return start;
    }

    /// <returns>The index at which the turn that holds this message starts, or 0 if it began earlier.</returns>
    public int StartOfTurnAt(int index)
    {
        while (index > 0 && RoleOf(index) != TurnRole.Starts)
            index--;
        return index;
    }

    /// <summary>The turn from this message on, whether or not it began earlier.</summary>
    public Turn At(int start)
    {
        List<Message> own = [messages[start]];
        List<Message> added = [];
        var ending = EndingOf(start);
        for (var index = start + 1; index < messages.Count; index++)
        {
            var (message, role) = (messages[index], RoleOf(index));
            if (role == TurnRole.Starts)
                return new(own, added, ending, IsClosed: true);
            own.Add(message);
            if (message.Kind == MessageKind.End)
                return new(own, added, WithReason(message.Ending, own), IsClosed: true);
            if (message.Kind == MessageKind.Reply)
                ending = EndingOf(index);
            if (role == TurnRole.Joins && !message.IsCompaction)
                added.Add(message);
        }

        return new(own, added, ending, IsClosed: false);
    }

    private static bool IsStep(Message message) => message.Kind is MessageKind.Reply or MessageKind.End;

    /// <summary>The record of an end says how the turn ended. Its last step may say why.</summary>
    private static Ending? WithReason(Ending? recorded, List<Message> turn)
    {
        var lastStep = turn.FindLast(message => message.Kind == MessageKind.Reply || message.IsCompaction)?.Ending;
        var failedToCompact = turn[0] is { IsCompaction: true, Ending.Kind: EndingKind.Failed };
        var lastStepAddsReason = lastStep?.Kind == recorded?.Kind && recorded?.Reason is null;
        return lastStepAddsReason || failedToCompact ? lastStep : recorded;
    }

    private Ending? EndingOf(int index) => RoleOf(index) == TurnRole.Ends ? messages[index].Ending : null;

    private IEnumerable<int> Starts()
    {
        var isFirst = true;
        for (var index = 0; index < messages.Count; index++)
        {
            var role = RoleOf(index);
            if (role == TurnRole.Notice || (isFirst && messages[index].Kind == MessageKind.End))
                continue;
            if (isFirst || role == TurnRole.Starts)
                yield return index;
            isFirst = false;
        }
    }
}
