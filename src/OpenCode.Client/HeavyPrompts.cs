namespace OpenCode.Client;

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
    private readonly LargeFetches _largeFetches = new();

    public async Task<MessagePage> ReadAsync(IMessageList list, int limit, string? page, CancellationToken cancellation)
    {
        // A single step is seldom the prompt that is on its way.
        if (limit > 1)
            await _largeFetches.UntilDoneAsync(list.SessionId, cancellation);
        List<Message> taken = [];
        var guesses = 0;
        while (true)
        {
            var ahead = Ahead(list, page).Take(limit - taken.Count).ToList();
            var light = ahead.FindIndex(start => start.Heavy is not null);
            var isLast = light < 0 || (!ahead[0].IsSure && ++guesses > MostGuesses);
            var part = isLast ? await FetchAsync(limit - taken.Count) : await ReadUpToHeavyAsync(ahead[0], light);
            taken.AddRange(part.Messages);
            page = part.Older;
            if (isLast || page is null || part.Messages.Count == 0 || taken.Count >= limit)
                return new(taken, page);
        }

        async Task<MessagePage> ReadUpToHeavyAsync(Start start, int lightOnes)
        {
            if (start.Heavy is not { } prompt)
                return await FetchAsync(lightOnes);
            var stamp = start.IsSure ? start.Stamp : await list.StampAsync(prompt, page, cancellation);
            if (stamp != start.Stamp)
                return await FetchAsync(1, stamp ?? 0);
            _starts.Set((list.SessionId, page), start with { IsSure = page is not null });
            return new([prompt], start.Older);
        }

        Task<MessagePage> FetchAsync(int count, long stamp = 0) => _largeFetches.RunAsync(
            list.SessionId,
            async (provesLarge, stop) =>
            {
                var fetched = await list.FetchAsync(count, page, provesLarge, stop);
                Remember(list, page, fetched, [.. taken], stamp);
                return fetched;
            },
            cancellation);
    }

    /// <summary>OpenCode 1 can pass a prompt over, and any server process may then take it back from between two replies.</summary>
    private static bool MayBeTakenBack(Message prompt, List<Message> newer) =>
        newer.Count > 0 && newer.TrueForAll(message => message.Kind == MessageKind.Notice || (message.PromptId ?? prompt.Id) != prompt.Id);

    /// <param name="newer">What was read just before this page.</param>
    private void Remember(IMessageList list, string? page, MessagePage fetched, List<Message> newer, long stamp)
    {
        var expected = StartOf(list, page);
        foreach (var message in fetched.Messages)
        {
            var isOldest = fetched.Older is null && ReferenceEquals(message, fetched.Messages[^1]);
            var older = isOldest ? null : list.PageBefore(message);
            var heavy = message.FileBytes >= LeastBytes ? message : null;
            var isSure = page is not null && (heavy is null || !MayBeTakenBack(heavy, newer));
            _starts.Set((list.SessionId, page), new(heavy, older, isSure, stamp));
            newer.Add(message);
            page = older;
            if (older == expected?.Older)
                expected = null;
        }

        // If all of these are new, what used to come first is still to come.
        if (page is not null && expected is not null && StartOf(list, page) is null)
            _starts.Set((list.SessionId, page), expected with { IsSure = false });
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
