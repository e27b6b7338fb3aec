using System.Runtime.CompilerServices;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>A place in a session, from which to read back in time.</summary>
/// <param name="Page">The page on which <paramref name="MessageId"/> was seen; null for the newest.</param>
/// <param name="MessageId">Null for the newest message.</param>
internal sealed record Position(string? Page, string? MessageId, bool Inclusive)
{
    public static Position Newest { get; } = new(null, null, Inclusive: true);

    /// <summary>Undone messages are still listed, and must be passed over.</summary>
    public static Position NewestOf(Session session) => new(null, session.UndoneFrom, Inclusive: false);
}

/// <param name="Messages">Oldest first.</param>
/// <param name="Start">Reads this window again, however the session has grown since.</param>
/// <param name="Older">Null at the start of the session.</param>
internal sealed record MessageWindow(IReadOnlyList<Message> Messages, Position Start, Position? Older)
{
    public string? OldestId => Messages is [var oldest, ..] ? oldest.Id : null;
}

/// <summary>Reads as little of a session as it can, a page at a time and in bounded memory.</summary>
internal sealed class MessageHistory(IOpenCode client, string sessionId, int pageSize)
{
    public const int LargestPage = 100;

    private const int MostReadSingly = 5;
    private const int MostMessagesPassed = 50_000;
    private const int MostMessagesHeld = 10_000;
    private const long MostCharsHeld = 32L * 1024 * 1024;

    public bool WithToolOutput { get; init; }

    /// <summary>The first few messages are fetched singly, because a larger page could reach back to a prompt with files.</summary>
    public bool ReadsStepByStep { get; init; }

    /// <summary>The newest page, if it has been fetched already.</summary>
    public MessagePage? NewestPage { get; init; }

    /// <param name="isEnough">Given the messages so far, oldest first.</param>
    /// <returns>Null if the message that <paramref name="from"/> names is no longer there.</returns>
    public async Task<MessageWindow?> TryReadAsync(
        Position from, Func<IReadOnlyList<Message>, bool> isEnough, CancellationToken cancellation)
    {
        List<Message> taken = [];
        Position? start = null;
        var charsHeld = 0L;
        var hasReachedFrom = from.MessageId is null;
        await foreach (var (message, page, isOldest) in ReadBackAsync(from.Page, cancellation))
        {
            var isFrom = message.Id == from.MessageId;
            hasReachedFrom |= isFrom;
            if (!hasReachedFrom || (isFrom && !from.Inclusive))
                continue;

            start ??= new(page, message.Id, Inclusive: true);
            taken.Insert(0, message);
            charsHeld += message.Parts.Sum(Size);
            var isFull = charsHeld > MostCharsHeld || taken.Count >= MostMessagesHeld;
            if (isEnough(taken) || isFull)
                return new(taken, start, Older: isOldest ? null : new(page, message.Id, Inclusive: false));
        }

        return hasReachedFrom ? new(taken, start ?? from, Older: null) : null;
    }

    /// <summary>Falls back on the newest messages, because a new prompt deletes the undone ones that a position may name.</summary>
    public async Task<MessageWindow> ReadAsync(
        Position from, Func<IReadOnlyList<Message>, bool> isEnough, CancellationToken cancellation) =>
        await TryReadAsync(from, isEnough, cancellation) ?? await ReadAsync(Position.Newest, isEnough, cancellation);

    /// <summary>Reads back to the start of a turn, so that the window holds whole turns only.</summary>
    /// <param name="isEnough">Given the whole turns so far.</param>
    public async Task<MessageWindow?> TryReadTurnsAsync(
        Position from, Func<IReadOnlyList<Message>, bool> isEnough, CancellationToken cancellation)
    {
        int? start = null;
        var window = await TryReadAsync(from, HoldsEnoughTurns, cancellation);
        if (window is null || start is not { } first)
            return window;
        var older = window.Start with { MessageId = window.Messages[first].Id, Inclusive = false };
        return window with { Messages = [.. window.Messages.Skip(first)], Older = older };

        bool HoldsEnoughTurns(IReadOnlyList<Message> taken)
        {
            if (new Transcript(client.TurnRules, taken).StartAfterOldest() is { } found && isEnough([.. taken.Skip(found)]))
                start = found;
            return start is not null;
        }
    }

    /// <summary>Falls back as <see cref="ReadAsync"/> does.</summary>
    public async Task<MessageWindow> ReadTurnsAsync(
        Position from, Func<IReadOnlyList<Message>, bool> isEnough, CancellationToken cancellation) =>
        await TryReadTurnsAsync(from, isEnough, cancellation) ?? await ReadTurnsAsync(Position.Newest, isEnough, cancellation);

    public async Task<Turn?> LatestTurnAsync(Position from, CancellationToken cancellation)
    {
        var window = await ReadTurnsAsync(from, _ => true, cancellation);
        return new Transcript(client.TurnRules, window.Messages).Latest;
    }

    /// <summary>Enough of the latest turn to tell how it ended. Its last step nearly always shows that.</summary>
    public async Task<Turn?> EndOfLatestTurnAsync(Position from, CancellationToken cancellation)
    {
        var window = await ReadAsync(from, taken => taken[0].Kind is MessageKind.Reply or MessageKind.Prompt, cancellation);
        var end = new Transcript(client.TurnRules, window.Messages).Latest;
        return end is null or { HasEnded: true } ? end : await LatestTurnAsync(from, cancellation);
    }

    private static long Size(Part part) => part switch
    {
        TextPart text => text.Text.Length,
        ToolPart tool => tool.Input.Length + tool.Output.Length,
        _ => 0,
    };

    /// <summary>Newest first, in pages that grow, each fetched only when it is reached.</summary>
    private async IAsyncEnumerable<(Message Message, string? Page, bool IsOldest)> ReadBackAsync(
        string? pageToken, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var passed = 0;
        for (var size = Math.Min(pageSize, LargestPage); ; size = Math.Min(size * 3, LargestPage))
        {
            var page = pageToken is null ? NewestPage : null;
            if (ReadsStepByStep && passed < MostReadSingly)
                size = 1;
            page ??= await client.GetMessagesAsync(sessionId, size, pageToken, WithToolOutput, cancellation);
            foreach (var message in page.Messages)
                yield return (message, pageToken, IsOldest: page.Older is null && ReferenceEquals(message, page.Messages[^1]));

            passed += page.Messages.Count;
            if (page.Older is null || page.Messages.Count == 0 || passed > MostMessagesPassed)
                yield break;
            pageToken = page.Older;
        }
    }
}
