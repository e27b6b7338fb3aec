using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

internal sealed class V1Messages(FolderLink link, string sessionId, bool withToolOutput, HeavyPrompts pages) : IMessageList
{
    /// <summary>How far back the running step is looked for.</summary>
    private const int MostSteered = 4;

    public string SessionId => sessionId;

    public async Task<MessagePage> FetchAsync(int count, string? page, Action provesLarge, CancellationToken cancellation)
    {
        var route = withToolOutput ? V1Routes.FullMessages : V1Routes.Messages;
        using var exchange = await link.OpenAsync(route, [sessionId, count, page], null, cancellation);
        exchange.ProvesLarge = provesLarge;
        return new([.. (await exchange.ReadAsync(route.TypedReply)).Select(V1Mapping.ToMessage).Reverse()], exchange.Header("x-next-cursor"));
    }

    public string PageBefore(Message message) =>
        WireValues.Cursor(new() { ["id"] = message.Id, ["time"] = message.Created.ToUnixTimeMilliseconds() });

    /// <summary>
    /// Nothing says what follows a message. But a steered prompt stays the newest for as long as the step before it runs, unless
    /// another prompt comes, and that moves the session's time.
    /// </summary>
    public async Task<long?> StampAsync(Message prompt, string? page, CancellationToken cancellation)
    {
        if (page is not null || !prompt.IsSteered)
            return null;
        var (session, before) = await Concurrently.Both(
            link.GetAsync(V1Routes.Session, [sessionId], cancellation),
            pages.ReadAsync(this, MostSteered, PageBefore(prompt), cancellation).UnlessRejected());
        var step = before?.Messages.FirstOrDefault(message => message.Kind == MessageKind.Reply);
        return step is { Completed: false } ? (long)session.Time.Updated : null;
    }
}
