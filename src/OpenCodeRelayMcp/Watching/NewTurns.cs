using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Watching;

/// <summary>Reads one session back to the last turn that has been dealt with.</summary>
/// <param name="doneUpTo">By the clock of OpenCode's machine.</param>
internal sealed class NewTurns(string sessionId, DateTimeOffset doneUpTo)
{
    private string? _newestSeenId;

    public void NoteDone(Turn turn) => doneUpTo = turn.LastMoved;

    /// <returns>Oldest first. Empty also while the turn that was read last only goes on.</returns>
    public async Task<List<Turn>> ReadAsync(Instance instance, bool isBusy, CancellationToken cancellation)
    {
        var history = new MessageHistory(instance.Client, sessionId, pageSize: 4);
        if (isBusy && !await MayHaveBegunAnotherAsync(history, cancellation))
            return [];
        var window = await history.ReadAsync(Position.Newest, taken => IsOldStep(taken[0]), cancellation);

        // The window starts with the last step of an old turn, unless that turn was running when the watch began.
        var first = new Transcript(instance.TurnRules, window.Messages).Turns.FirstOrDefault();
        if (window.Older is not null && first is not null && IsNew(first))
            window = await history.ReadTurnsAsync(Position.Newest, taken => taken[0].Created <= doneUpTo, cancellation);
        _newestSeenId = window.Messages is [.., var newest] ? newest.Id : null;

        // A turn that is running is news when it ends, however long ago it last moved.
        var turns = new Transcript(instance.TurnRules, window.Messages).Turns.ToList();
        if (isBusy && turns is [.., { HasEnded: false, IsClosed: false } running] && !IsNew(running))
            doneUpTo = running.Start.Created.AddTicks(-1);
        return turns.FindAll(IsNew);

        bool IsOldStep(Message message) => message.Kind == MessageKind.Reply && message.Created <= doneUpTo;
    }

    /// <summary>A queued prompt follows the turn before it with no idle moment between.</summary>
    private async Task<bool> MayHaveBegunAnotherAsync(MessageHistory history, CancellationToken cancellation)
    {
        if (_newestSeenId is null)
            return true;
        var added = (await history.ReadAsync(Position.Newest, taken => taken[0].Id == _newestSeenId, cancellation)).Messages;
        if (added.Skip(1).Any(message => message.Kind is not (MessageKind.Reply or MessageKind.Notice)))
            return true;
        _newestSeenId = added is [.., var newest] ? newest.Id : null;
        return false;
    }

    // A reply that broke off long ago can be given a time of completion at the next prompt.
    private bool IsNew(Turn turn) =>
        turn.Messages.Any(message => message.Kind != MessageKind.Notice && message.Created > doneUpTo)
        || (turn.HasEnded && turn.LastMoved > doneUpTo);
}
