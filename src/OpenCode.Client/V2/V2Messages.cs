using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

internal sealed class V2Messages(FolderLink link, string sessionId, bool withToolOutput = false) : IMessageList
{
    public string SessionId => sessionId;

    public async Task<MessagePage> FetchAsync(int count, string? page, Action provesLarge, CancellationToken cancellation)
    {
        var route = withToolOutput ? V2Routes.FullMessages : V2Routes.Messages;
        using var exchange = await link.OpenAsync(route, [sessionId, count, page], null, cancellation);
        exchange.ProvesLarge = provesLarge;
        var listed = await exchange.ReadAsync(route.TypedReply);

        // The last page has a cursor too, so only a short page shows that there is no older one.
        return new([.. listed.Data.Select(V2Mapping.ToMessage)], listed.Data.Count < count ? null : listed.Cursor?.Next);
    }

    public string PageBefore(Message message) => Cursor(message, "next");

    public async Task<long?> StampAsync(Message prompt, string? page, CancellationToken cancellation)
    {
        // Nothing follows a message that has been deleted either.
        var (following, ownSize) = await Concurrently.Both(
            FetchAsync(1, Cursor(prompt, "previous"), () => { }, cancellation).UnlessRejected(),
            link.MeasureAsync(V2Routes.MessageSize, [sessionId, prompt.Id], cancellation));
        if (following is null || ownSize is null)
            return null;
        var itsPage = following.Messages is [var next] ? PageBefore(next) : null;
        return itsPage == page ? 0 : null;
    }

    /// <summary>The session, and its newest reply if that belongs to its latest run. No prompt is fetched.</summary>
    public async Task<(SessionWire Session, MessageWire? Reply)> GetLatestReplyAsync(CancellationToken cancellation)
    {
        var (session, replies) = await Concurrently.Both(
            link.GetAsync(V2Routes.Session, [sessionId], cancellation), link.GetAsync(V2Routes.LatestReply, [sessionId], cancellation));
        return (session.Data, replies.Data.Find(reply => reply.Time.Created >= session.Data.Time.Busy));
    }

    public async Task<MessagePage?> GetLastStepAsync(CancellationToken cancellation)
    {
        var (session, wire) = await GetLatestReplyAsync(cancellation);
        if (wire?.ToMessage() is not { } reply)
            return null;
        var isRunning = session.Time.Busy > session.Time.Idle;
        var endedWithIt = session.Outcome == "succeeded" && session.Time.Updated <= wire.Time.Completed && V2TurnRules.IsPlainAnswer(reply);
        return (isRunning ? !reply.Completed : endedWithIt) ? new([reply], PageBefore(reply)) : null;
    }

    private static string Cursor(Message from, string direction) =>
        WireValues.Cursor(new() { ["id"] = from.Id, ["order"] = "desc", ["direction"] = direction });
}
