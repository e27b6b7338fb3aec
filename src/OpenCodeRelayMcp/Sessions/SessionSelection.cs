using OpenCode.Client;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>The agent and model that a session has used so far. Lists of messages here are oldest first.</summary>
internal static class SessionSelection
{
    private const int MostRead = 300;

    public static Selection Of(Session session, IReadOnlyList<Message> recent) =>
        NewestThatShowsIt(recent)?.Selection ?? session.Selection;

    /// <summary>As many of the newest messages as <see cref="Of"/> needs.</summary>
    public static async Task<IReadOnlyList<Message>> ReadRecentAsync(InstanceConnection connection, OpenSession open)
    {
        if (!connection.Instance.Client.StoresSelectionOnMessages)
            return await ReadUntilAsync(_ => true);
        var recent = await ReadUntilAsync(taken => NewestThatShowsIt(taken) is not null);
        if (NewestThatShowsIt(recent)?.PromptId is not { } promptId)
            return recent;

        var answersNotice = await connection.RetryAsync(instance =>
            instance.Client.IsNoticeAsync(open.Session.Id, promptId, connection.Token));
        return answersNotice ? await ReadUntilAsync(ReachesItsPrompt) : recent;

        Task<IReadOnlyList<Message>> ReadUntilAsync(Func<IReadOnlyList<Message>, bool> isEnough) =>
            new SessionReader(connection, open).ReadBackAsync(taken => taken.Count >= MostRead || isEnough(taken));

        static bool ReachesItsPrompt(IReadOnlyList<Message> taken) =>
            NewestThatShowsIt(taken) is { } message && (message.PromptId is null || message.PromptId == taken[0].Id);
    }

    private static Message? NewestThatShowsIt(IReadOnlyList<Message> recent)
    {
        // OpenCode runs the step after a plugin's notice under the notice's agent, which nobody chose.
        var noticeIds = recent
            .Where(message => message.Kind == MessageKind.Notice)
            .Select(message => message.Id)
            .ToHashSet<string?>();
        return recent.LastOrDefault(message => message.Selection.Agent is not null && !noticeIds.Contains(message.PromptId));
    }
}
