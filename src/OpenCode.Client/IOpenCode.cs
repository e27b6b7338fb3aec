namespace OpenCode.Client;

/// <summary>One OpenCode server, in whichever dialect it speaks. Every failure is an <see cref="OpenCodeException"/>.</summary>
public interface IOpenCode
{
    string Version { get; }

    /// <summary>True where one prompt sent twice runs once.</summary>
    bool IgnoresRepeatedPrompts { get; }

    bool LooksLikeSessionId(string text);

    /// <summary>Always asks the server, and brings <see cref="Version"/> up to date.</summary>
    Task<Identity> IdentifyAsync(CancellationToken cancellation);

    /// <summary>The server's own spelling of a directory, with symbolic links resolved where it can.</summary>
    Task<string> ResolveDirectoryAsync(string directory, CancellationToken cancellation);

    Task<Catalog> GetCatalogAsync(CancellationToken cancellation);

    /// <summary>The latest updated sessions of the server's own directory that are neither a subagent's nor archived.</summary>
    Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation);

    Task<Session> GetSessionAsync(string sessionId, CancellationToken cancellation);

    Task<Session> CreateSessionAsync(CancellationToken cancellation);

    Task<Session> ForkAsync(string sessionId, CancellationToken cancellation);

    /// <param name="page">Null for the newest messages, else an earlier page's <see cref="MessagePage.Older"/>.</param>
    /// <param name="withToolOutput">Otherwise long tool output is dropped as it arrives.</param>
    Task<MessagePage> GetMessagesAsync(string sessionId, int limit, string? page, bool withToolOutput, CancellationToken cancellation);

    Task<IReadOnlyList<Todo>> GetTodosAsync(string sessionId, CancellationToken cancellation);

    Task<IReadOnlyList<FileChange>> GetChangesAsync(string sessionId, string promptId, CancellationToken cancellation);

    /// <param name="expectRequests">Asks for pending requests at once, instead of a round trip later if anything is busy.</param>
    Task<Activity> GetActivityAsync(bool expectRequests, CancellationToken cancellation);

    /// <summary>Completes once the subscription stands. Nothing is replayed, and the stream ends only by failing.</summary>
    Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation);

    /// <summary>For a command or a compaction, some versions answer only when the whole turn is over.</summary>
    Task PromptAsync(Session session, Prompt prompt, CancellationToken cancellation);

    Task AbortAsync(string sessionId, CancellationToken cancellation);

    Task AnswerAsync(Request request, Answer answer, CancellationToken cancellation);

    /// <summary>Undoes this prompt and all after it, files included; null restores everything that was undone.</summary>
    Task UndoFromAsync(string sessionId, string? promptId, CancellationToken cancellation);

    /// <returns>False where the TUI cannot be told.</returns>
    Task<bool> ShowSessionAsync(string sessionId, CancellationToken cancellation);

    /// <returns>False where the TUI cannot be told.</returns>
    Task<bool> ShowToastAsync(string text, CancellationToken cancellation);
}

public interface IEventSubscription : IDisposable
{
    IAsyncEnumerable<TurnEvent> ReadAsync(CancellationToken cancellation);
}
