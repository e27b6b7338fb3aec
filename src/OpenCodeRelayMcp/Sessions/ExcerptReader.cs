using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>Cursors carry these as numbers, so their order is fixed.</summary>
internal enum View
{
    Messages,
    Full,
    Diff,

    /// <summary>The answer of one turn, as <c>send</c> gives it.</summary>
    Reply,
}

/// <summary>Which messages of a session to read.</summary>
/// <param name="From">Null for the newest.</param>
/// <param name="Limit">How many prompts and replies.</param>
internal sealed record MessageRange(Position? From, int Limit)
{
    public const int UsualLimit = 10;

    /// <summary>Reads back to this message instead, however far that is.</summary>
    public string? BackTo { get; init; }

    /// <param name="taken">Oldest first.</param>
    public bool IsCoveredBy(IReadOnlyList<Message> taken)
    {
        if (BackTo is not null)
            return taken[0].Id == BackTo;
        return taken.Count >= Limit && CountOf(taken) >= Limit;
    }

    public static int CountOf(IEnumerable<Message> messages) =>
        messages.Count(message => message.Kind is MessageKind.Prompt or MessageKind.Reply);
}

/// <param name="Files">Null if OpenCode cannot make a diff of the turn.</param>
internal sealed record TurnChanges(Turn Turn, IReadOnlyList<FileChange>? Files);

internal sealed record Excerpt(
    Instance Instance, OpenSession Open, MessageWindow Window, IReadOnlyList<TurnChanges> Changes)
{
    public Worktree? Worktree { get; init; }
}

/// <summary>Reads the part of a session that <c>read</c> shows.</summary>
internal sealed class ExcerptReader(InstanceConnection connection, View view, MessageRange range)
{
    private const int DiffsAtOnce = 4;
    private const int SmallestPage = 10;

    private bool WithToolOutput => view == View.Full;

    /// <returns>Null if the instance has no session yet.</returns>
    public async Task<Excerpt?> ReadAsync(string? session)
    {
        var finder = new SessionFinder(connection)
        {
            PageSize = range.Limit,
            WithToolOutput = WithToolOutput,
            ForDisplay = true,
        };
        if (await finder.FindToShowAsync(session) is not { } open)
            return null;
        return await connection.RetryAsync(instance => ReadAsync(instance, open)) with { Worktree = connection.Place.Worktree };
    }

    private async Task<Excerpt> ReadAsync(Instance instance, OpenSession open)
    {
        var window = await ReadWindowAsync(instance.Client, open)
            ?? throw new CallException("The messages that this cursor points at are gone. Call read without a cursor.");
        if (view != View.Diff)
            return new(instance, open, window, Changes: []);
        return new(instance, open, window, await ReadChangesAsync(connection.Client, open.Session.Id, window));
    }

    private async Task<MessageWindow?> ReadWindowAsync(IOpenCode client, OpenSession open)
    {
        var history = open.History(client, Math.Max(range.Limit, SmallestPage), WithToolOutput);
        var newest = Position.NewestOf(open.Session);

        // A diff is of whole turns, so its range is stretched to the start of the oldest.
        var wholeTurns = view == View.Diff && range.BackTo is null;
        return (range.From, wholeTurns) switch
        {
            (null, true) => await history.ReadTurnsAsync(newest, range.IsCoveredBy, connection.Token),
            (null, false) => await history.ReadAsync(newest, range.IsCoveredBy, connection.Token),
            ({ } from, true) => await history.TryReadTurnsAsync(from, range.IsCoveredBy, connection.Token),
            ({ } from, false) => await history.TryReadAsync(from, range.IsCoveredBy, connection.Token),
        };
    }

    private async Task<IReadOnlyList<TurnChanges>> ReadChangesAsync(
        IOpenCode client, string sessionId, MessageWindow window)
    {
        var turnsWithTools = new Transcript(client.TurnRules, window.Messages).Turns.Where(turn => turn.Tools.Any());
        List<TurnChanges> changes = [];
        foreach (var batch in turnsWithTools.Chunk(DiffsAtOnce))
            changes.AddRange(await Task.WhenAll(batch.Select(ReadOneAsync)));
        return changes.FindAll(change => (change.Files?.Count ?? change.Turn.ChangedFiles.Count) > 0);

        async Task<TurnChanges> ReadOneAsync(Turn turn)
        {
            var files = await client.GetChangesAsync(sessionId, turn.Messages, connection.Token);
            return new(turn, files?.OrderBy(file => file.Path, StringComparer.Ordinal).ToList());
        }
    }
}
