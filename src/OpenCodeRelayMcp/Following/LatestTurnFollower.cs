using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>Finds a session's latest turn and follows it, whether it is over, running or yet to start.</summary>
internal sealed class LatestTurnFollower(InstanceConnection connection, UnstartedPrompts unstarted)
{
    /// <param name="session">Null for the default session.</param>
    /// <returns>Null if there is no turn.</returns>
    public async Task<Outcome?> FollowAsync(string? session)
    {
        if (await new SessionFinder(connection) { Listens = true }.FindAsync(session) is not { } open)
            return null;
        var id = open.Session.Id;
        if (unstarted.Find(connection.Instance, id, open.NewestPage) is { } sent)
            return await new TurnFollower(connection, sent.AsSentEarlier()).FollowAsync();

        // A session can be busy well before what woke it shows as a turn.
        var turn = await new SessionReader(connection, open).LatestTurnAsync();
        var pauses = new Backoff(TimeSpan.FromMilliseconds(50), TimeSpan.FromSeconds(1), factor: 1.5);
        while (open.Work.IsBusy && turn is null or { IsClosed: true })
        {
            if (connection.Clock.Now >= connection.Clock.Wait)
                return StillRunning(open);
            await connection.PauseAsync(pauses.Next());
            open = await new SessionFinder(connection).FindExistingAsync(id);
            turn = await new SessionReader(connection, open).LatestTurnAsync();
        }

        if (turn is null)
            return null;
        var outcome = await new TurnFollower(connection, new StoredTurn(id, turn.Start.Id)).FollowAsync();
        var stillHeld = open.Held.Where(held => !outcome.HasGoneOn && outcome.Turn?.Holds(held.Id) != true);
        return outcome with { OthersHeld = [.. stillHeld] };
    }

    private Outcome StillRunning(OpenSession open) =>
        new(new(OutcomeKind.StillRunning), connection.Instance, DeliveryState.Delivered)
        {
            SessionId = open.Session.Id,
            Work = open.Work,
        };
}
