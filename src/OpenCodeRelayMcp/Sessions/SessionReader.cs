using OpenCode.Client;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>Reads an open session back from its newest message that is not undone, through any cuts.</summary>
internal sealed class SessionReader(InstanceConnection connection, OpenSession open)
{
    private Position Newest => Position.NewestOf(open.Session);

    /// <param name="isEnough">Given the messages so far, oldest first.</param>
    /// <returns>Oldest first.</returns>
    public async Task<IReadOnlyList<Message>> ReadBackAsync(Func<IReadOnlyList<Message>, bool> isEnough)
    {
        var window = await connection.RetryAsync(instance =>
            open.History(instance.Client).ReadAsync(Newest, isEnough, connection.Token));
        return window.Messages;
    }

    public async Task<IReadOnlyList<Message>> SinceLatestTurnBeganAsync() =>
        (await connection.RetryAsync(instance => open.History(instance.Client).ReadTurnsAsync(Newest, _ => true, connection.Token))).Messages;

    /// <summary>The latest turn from this message on. If it does not hold the message, all of it.</summary>
    public async Task<Turn?> LatestTurnSinceAsync(string? messageId)
    {
        var rules = connection.Instance.TurnRules;
        var messages = await ReadBackAsync(taken => taken[0].Id == messageId || new Transcript(rules, taken).StartAfterOldest() is not null);
        return new Transcript(rules, messages).Latest;
    }

    public async Task<Turn?> LatestTurnAsync() => new Transcript(connection.Instance.TurnRules, await SinceLatestTurnBeganAsync()).Latest;
}
