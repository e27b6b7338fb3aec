using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

internal sealed class V1Messages(FolderLink link, string sessionId, bool withToolOutput) : IMessageList
{
    public string SessionId => sessionId;

    public async Task<MessagePage> FetchAsync(int count, string? page, CancellationToken cancellation)
    {
        var route = withToolOutput ? V1Routes.FullMessages : V1Routes.Messages;
        using var exchange = await link.OpenAsync(route, [sessionId, count, page], null, cancellation);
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
        if (page is not null)
            return null;
        var (session, before) = await Concurrently.Both(
            link.GetAsync(V1Routes.Session, [sessionId], cancellation), FetchAsync(1, PageBefore(prompt), cancellation).UnlessRejected());
        return before is { Messages: [{ Kind: MessageKind.Reply, Completed: false }] } ? (long)session.Time.Updated : null;
    }
}
