using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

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
    /// <summary>Reads back to this message instead, however far that is.</summary>
    public string? BackTo { get; init; }
}

/// <param name="Files">Null if OpenCode cannot make a diff of the turn.</param>
internal sealed record TurnChanges(Turn Turn, IReadOnlyList<FileChange>? Files);

internal sealed record Excerpt(Instance Instance, OpenSession Open, Window Window, IReadOnlyList<TurnChanges> Changes);

/// <summary>Reads part of a session.</summary>
internal static class Reading
{
    private const int DiffsAtOnce = 4;

    /// <returns>Null if the instance has no session yet.</returns>
    public static async Task<Excerpt?> ReadAsync(Conversation conversation, string? session, View view, MessageRange range)
    {
        var tether = conversation.Tether;
        var finder = new SessionFinder(tether, conversation.Siblings) { PageSize = range.Limit, WithToolOutput = view == View.Full, ForDisplay = true };
        var open = await finder.FindAsync(session);

        // A turn that began or ended between two requests of one look would pass for a dead one.
        if (open?.LooseEnd is not null)
            open = await finder.FindAsync(open.Session.Id);
        if (open is null)
            return null;
        return await tether.RetryAsync(async instance =>
        {
            var history = open.History(instance.Client, Math.Max(range.Limit, 10), view == View.Full);
            var from = range.From ?? Position.NewestOf(open.Session);

            // A diff is of whole turns, so its range is stretched to the start of the oldest.
            var window = (view == View.Diff && range.BackTo is null, range.From is null) switch
            {
                (true, true) => await history.ReadTurnsAsync(from, IsEnough, tether.Token),
                (true, false) => await history.TryReadTurnsAsync(from, IsEnough, tether.Token),
                (false, true) => await history.ReadAsync(from, IsEnough, tether.Token),
                (false, false) => await history.TryReadAsync(from, IsEnough, tether.Token),
            } ?? throw new CallException("The messages that this cursor points at are gone. Call read without a cursor.");
            return new Excerpt(instance, open, window, view == View.Diff ? await ChangesAsync(instance.Client, open.Session.Id, window, tether.Token) : []);
        });

        bool IsEnough(IReadOnlyList<Message> taken) => range.BackTo is { } oldest
            ? taken[0].Id == oldest
            : taken.Count >= range.Limit && taken.Count(message => message.Kind is MessageKind.Prompt or MessageKind.Reply) >= range.Limit;
    }

    private static async Task<IReadOnlyList<TurnChanges>> ChangesAsync(IOpenCode client, string sessionId, Window window, CancellationToken cancellation)
    {
        List<TurnChanges> changes = [];
        foreach (var batch in new Transcript(client.TurnRules, window.Messages).Turns.Where(turn => turn.Tools.Any()).Chunk(DiffsAtOnce))
        {
            changes.AddRange(await Task.WhenAll(batch.Select(async turn =>
            {
                var files = await client.GetChangesAsync(sessionId, turn.Messages, cancellation);
                return new TurnChanges(turn, files?.OrderBy(file => file.Path, StringComparer.Ordinal).ToList());
            })));
        }

        return changes.FindAll(change => (change.Files?.Count ?? change.Turn.ChangedFiles.Count) > 0);
    }
}
