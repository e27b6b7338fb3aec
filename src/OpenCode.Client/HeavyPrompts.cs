namespace OpenCode.Client;

/// <summary>One session's messages, as a dialect serves them. A page's token is null for the newest.</summary>
internal interface IMessageList
{
    string SessionId { get; }

    Task<MessagePage> FetchAsync(int count, string? page, CancellationToken cancellation);

    /// <summary>The token of the page that begins just before this message, as OpenCode would spell it.</summary>
    string PageBefore(Message message);

    /// <summary>Finds out whether a page begins with this prompt, without fetching the prompt.</summary>
    /// <returns>Zero if it does, and null if that is unknown. Any other number stays the same for as long as the page's start does.</returns>
    Task<long?> StampAsync(Message prompt, string? page, CancellationToken cancellation);
}

/// <summary>
/// OpenCode sends a prompt's files with every page that holds the prompt, and has no way to leave them out. A stored prompt does
/// not change, so this remembers a heavy one and where it stands, and asks for the messages on either side of it.
/// </summary>
internal sealed class HeavyPrompts
{
    /// <summary>Less than this costs no more than the round trips that would avoid it.</summary>
    public const int LeastBytes = 50_000;

    /// <summary>After so many pages of new messages, fetching a prompt again is quicker than feeling the way towards it.</summary>
    private const int MostGuesses = 4;

    private readonly RecentMap<(string SessionId, string? Page), Start> _starts = new(1_000);

    public async Task<MessagePage> ReadAsync(IMessageList list, int limit, string? page, CancellationToken cancellation)
    {
        List<Message> taken = [];
        var guesses = 0;
        while (true)
        {
            var ahead = Ahead(list, page).Take(limit - taken.Count).ToList();
            var light = ahead.FindIndex(start => start.Heavy is not null);
            var isLast = light < 0 || (!ahead[0].IsSure && ++guesses > MostGuesses);
            var part = isLast
                ? await FetchAsync(list, limit - taken.Count, page, cancellation)
                : await ReadUpToHeavyAsync(list, ahead[0], light, page, cancellation);
            taken.AddRange(part.Messages);
            page = part.Older;
            if (isLast || page is null || part.Messages.Count == 0 || taken.Count >= limit)
                return new(taken, page);
        }
    }

    /// <summary>For when a message is deleted from the middle of a session. Undoing deletes only the end, which is always asked about.</summary>
    public void Forget(string sessionId)
    {
        foreach (var entry in _starts.Entries.Where(entry => entry.Key.SessionId == sessionId))
            _starts.Remove(entry.Key);
    }

    /// <param name="light">How many messages at least come before the heavy one.</param>
    private async Task<MessagePage> ReadUpToHeavyAsync(IMessageList list, Start start, int light, string? page, CancellationToken cancellation)
    {
        if (start.Heavy is not { } prompt)
            return await FetchAsync(list, light, page, cancellation);
        var stamp = start.IsSure ? start.Stamp : await list.StampAsync(prompt, page, cancellation);
        if (stamp != start.Stamp)
            return await FetchAsync(list, 1, page, cancellation, stamp ?? 0);
        _starts.Set((list.SessionId, page), start with { IsSure = page is not null });
        return new([prompt], start.Older);
    }

    private async Task<MessagePage> FetchAsync(IMessageList list, int count, string? page, CancellationToken cancellation, long stamp = 0)
    {
        var expected = StartOf(list, page);
        var fetched = await list.FetchAsync(count, page, cancellation);
        foreach (var message in fetched.Messages)
        {
            var isOldest = fetched.Older is null && ReferenceEquals(message, fetched.Messages[^1]);
            var older = isOldest ? null : list.PageBefore(message);
            _starts.Set((list.SessionId, page), new(message.FileBytes >= LeastBytes ? message : null, older, IsSure: page is not null, stamp));
            page = older;
            if (older == expected?.Older)
                expected = null;
        }

        // If all of these are new, what used to come first is still to come.
        if (page is not null && expected is not null && StartOf(list, page) is null)
            _starts.Set((list.SessionId, page), expected with { IsSure = false });
        return fetched;
    }

    private Start? StartOf(IMessageList list, string? page) => _starts.TryGet((list.SessionId, page), out var start) ? start : null;

    private IEnumerable<Start> Ahead(IMessageList list, string? page)
    {
        for (var start = StartOf(list, page); start is not null; start = start.Older is null ? null : StartOf(list, start.Older))
            yield return start;
    }

    /// <summary>The message that a page begins with.</summary>
    /// <param name="Heavy">Null for a light one, which is always fetched.</param>
    /// <param name="Older">The page that begins after it. Null for a session's first message.</param>
    /// <param name="IsSure">Otherwise other messages may have come in front of it.</param>
    /// <param name="Stamp">Taken before the page was last fetched.</param>
    private sealed record Start(Message? Heavy, string? Older, bool IsSure, long Stamp);
}
