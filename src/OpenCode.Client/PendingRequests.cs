namespace OpenCode.Client;

internal static class PendingRequests
{
    private const int RecentMessages = 4;
    private const int MostLooks = 8;

    /// <summary>
    /// Keeps the requests that somebody still waits on. OpenCode goes on listing those of an aborted turn, even
    /// when the session is busy again, so the call that asked must be running in the session's newest reply.
    /// An MCP server's question is withdrawn properly, and may belong to no session.
    /// </summary>
    public static async Task<IReadOnlyList<Request>> KeepLiveAsync(
        this IOpenCode client, IEnumerable<Request> listed, IReadOnlyList<BusySession> busy, CancellationToken cancellation)
    {
        var examined = await Task.WhenAll(listed.Where(MayBeLive).Select(KeepIfLiveAsync));
        return [.. examined.OfType<Request>()];

        // An MCP server can ask outside any turn.
        bool MayBeLive(Request request) =>
            request is QuestionRequest { Server: not null } || busy.Any(session => session.Id == request.SessionId);

        async Task<Request?> KeepIfLiveAsync(Request request) =>
            request.Origin is { } origin ? await ExamineAsync(client, request, origin, cancellation) : request;
    }

    private static async Task<Request?> ExamineAsync(
        IOpenCode client, Request request, ToolCallRef origin, CancellationToken cancellation)
    {
        var pauses = new Backoff(TimeSpan.FromMilliseconds(25), TimeSpan.FromMilliseconds(150));
        while (true)
        {
            var page = await client.GetLastStepAsync(request.SessionId, cancellation);
            if (page is not { Messages: [{ Kind: MessageKind.Reply }] })
                page = await client.GetMessagesAsync(request.SessionId, RecentMessages, null, withToolOutput: false, cancellation);

            // Prompts that are queued behind the asking reply can push it off the newest page.
            if (page.Messages.FirstOrDefault(message => message.Kind == MessageKind.Reply) is not { } reply)
                return request;
            var call = reply.Parts.OfType<ToolPart>().LastOrDefault(tool => tool.Id == origin.CallId);
            if (reply.Id != origin.MessageId || reply.Completed || call is { Status: not ToolStatus.Running })
                return null;
            if (request is not PermissionRequest permission)
                return request;

            // A call can ask a moment before its arguments are stored, and only they hold the whole command.
            if (call is { Input: not "{}" } || pauses.Count + 1 == MostLooks)
                return permission with { Call = call };
            await Task.Delay(pauses.Next(), cancellation);
        }
    }
}
