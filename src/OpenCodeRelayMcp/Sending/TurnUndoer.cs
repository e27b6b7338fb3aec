using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Moves a session's undo point by one turn, back or forward, as the TUI does.</summary>
internal sealed class TurnUndoer(InstanceConnection connection, UnstartedPrompts unstarted, InstanceLocks locks)
{
    private static readonly TimeSpan ToGoIdle = TimeSpan.FromSeconds(2);

    public async Task<Outcome> UndoAsync(UndoOrder order)
    {
        using var instanceLock = await locks.TakeAsync(connection);
        var open = await new SessionFinder(connection).FindExistingAsync(order.Session);
        var policy = new BusyPolicy(connection, unstarted, order);
        (open, _) = await policy.AdmitAsync(open);
        var remark = order.IsRedo ? await RedoAsync(open) : await UndoAsync(open, order.OnlyTurnOf);
        return Outcome.WithoutTurn(connection.Instance, open.Session.Id, remark) with { Remarks = [.. policy.Remarks, remark] };
    }

    private static string Describe(Turn turn)
    {
        var start = turn.Start switch
        {
            { IsCompaction: true } => $"the turn {SafeText.Quote(BuiltInCommands.Compact)}",
            { Kind: MessageKind.Prompt } => $"the turn {Quote(turn.Start)}",
            _ => "the turn that a shell command, a background report or a goal began",
        };
        if (turn.Added.Count > 0)
            start += $" (with {Words.List(turn.Added.Select(Quote), 3)}, added to it)";
        return turn.ChangedFiles.Count > 0 ? $"{start} and its changes to {Words.List(turn.ChangedFiles)}" : start;

        static string Quote(Message prompt) => SafeText.Quote(prompt.Text.OneLine(80));
    }

    private async Task<string> UndoAsync(OpenSession open, string? onlyTurnOf)
    {
        var id = open.Session.Id;
        var sinceStart = await new SessionReader(connection, open).SinceLatestTurnBeganAsync();
        var turn = new Transcript(connection.Instance.TurnRules, sinceStart).Latest ?? throw new CallException($"Session {id} has no turn to undo.");
        if (onlyTurnOf is not null && !turn.Holds(onlyTurnOf))
            throw new CallException("That turn is no longer the session's latest. Nothing was undone.");
        RefuseIfMovedAfterChanges(open, [.. sinceStart, .. await ReadUndoneAsync(open)]);
        await MoveUndoPointAsync(id, turn.Start.Id);

        // OpenCode 1.2 now and then fails to take a step's snapshot, and only its diff knows of those files.
        var diff = await connection.RetryAsync(_ => connection.Client.GetChangesAsync(id, turn.Messages, connection.Token));
        var missed = (diff ?? []).Select(file => file.Path).Except(turn.ChangedFiles);
        var stays = UnrecordedChanges.Describe(turn, [.. missed]);
        var undone = stays is null && turn.ChangedFiles.Count == 0 ? $"{Describe(turn)}, which changed no tracked file" : Describe(turn);
        return $"Undid {undone}. Command \"redo\" brings it back, until the next message. {stays ?? UnrecordedChanges.Caveat(turn)}".TrimEnd();
    }

    private async Task<string> RedoAsync(OpenSession open)
    {
        var undone = await ReadUndoneAsync(open);
        var turns = new Transcript(connection.Instance.TurnRules, undone).Turns.Take(2).ToList();
        if (turns.Count == 0 || undone[0].Id != open.Session.UndoneFrom)
            throw new CallException($"Session {open.Session.Id} has no undone turn to redo.");

        var firstStillUndone = turns.ElementAtOrDefault(1);
        await MoveUndoPointAsync(open.Session.Id, firstStillUndone?.Start.Id);
        return $"Redid {Describe(turns[0])}.";
    }

    /// <summary>OpenCode would put the old folder's files back in the new folder, and leave the old one as it is.</summary>
    private static void RefuseIfMovedAfterChanges(OpenSession open, IEnumerable<Message> sinceStart)
    {
        var sinceFirstChange = sinceStart.SkipWhile(message => message.ChangedFiles.Count == 0);
        if (sinceFirstChange.LastOrDefault(message => message.MovedTo is not null)?.MovedTo is not { } folder)
            return;
        throw new CallException(
            $"Nothing was undone. Session {open.Session.Id} moved to {folder.OneLine()} after that turn had changed files, "
            + "and OpenCode can restore files only in the folder that a session is in. Ask the agent to revert them.");
    }

    private async Task<IReadOnlyList<Message>> ReadUndoneAsync(OpenSession open)
    {
        var withUndone = open with { Session = open.Session with { UndoneFrom = null } };
        return open.Session.UndoneFrom is { } point ? await new SessionReader(connection, withUndone).ReadBackAsync(taken => taken[0].Id == point) : [];
    }

    /// <param name="point">The first message that is to be undone; null for none.</param>
    private async Task MoveUndoPointAsync(string sessionId, string? point)
    {
        // The point is an id, not a step, so a repeat after a lost answer changes nothing more.
        await connection.RetryAsync(_ => connection.Client.UndoFromAsync(sessionId, point, connection.Token));

        // Some versions run an empty turn afterwards, for which the caller's next message would be refused.
        var giveUp = connection.Clock.Now + ToGoIdle;
        while ((await connection.GetWorkloadAsync()).Of(sessionId).IsBusy && connection.Clock.Now < giveUp)
            await connection.PauseAsync(TimeSpan.FromMilliseconds(20));
    }
}
