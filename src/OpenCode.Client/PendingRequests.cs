namespace OpenCode.Client;

internal static class PendingRequests
{
    /// <summary>
    /// Keeps the requests that somebody still waits on. OpenCode goes on listing those of an aborted turn, even
    /// when the session is busy again, so the tool call that asked must be found running.
    /// </summary>
    public static async Task<IReadOnlyList<Request>> KeepLiveAsync(
        IEnumerable<Request> listed, IReadOnlyList<BusySession> busy, Func<string, string, Task<Message>> getMessage)
    {
        var examined = await Task.WhenAll(listed.Where(request => busy.Any(session => session.Id == request.SessionId)).Select(async request =>
        {
            if (request.Origin is not { } origin)
                return request;
            var message = await getMessage(request.SessionId, origin.MessageId).UnlessMissing();
            var call = message?.Parts.OfType<ToolPart>().LastOrDefault(tool => tool.Id == origin.CallId);
            if (message is null || message.Completed || call is { Status: not ToolStatus.Running })
                return null;
            return request is PermissionRequest permission ? permission with { Call = call } : request;
        }));
        return [.. examined.OfType<Request>()];
    }
}
