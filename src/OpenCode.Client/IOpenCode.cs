namespace OpenCode.Client;

/// <summary>One OpenCode server, in whichever dialect it speaks. Every failure is an <see cref="OpenCodeException"/>.</summary>
public interface IOpenCode
{
    string Version { get; }

    /// <summary>True where one prompt sent twice runs once.</summary>
    bool IgnoresRepeatedPrompts { get; }

    /// <summary>
    /// True where a prompt to a busy session is held until its time has come. Elsewhere it is stored at once, and none can
    /// be queued.
    /// </summary>
    bool HoldsPrompts { get; }

    /// <summary>True where a session's agent and model must be read from its messages.</summary>
    bool StoresSelectionOnMessages { get; }

    ITurnRules TurnRules { get; }

    IFolders Folders { get; }

    /// <summary>A client of the same server that speaks for other folders. "Own directory" below means its home.</summary>
    IOpenCode Within(FolderScope folders);

    bool LooksLikeSessionId(string text);

    /// <summary>Always asks the server, and brings <see cref="Version"/> up to date.</summary>
    Task<Identity> IdentifyAsync(CancellationToken cancellation);

    /// <summary>The server's own spelling of a directory, with symbolic links resolved where it can.</summary>
    Task<string> ResolveDirectoryAsync(string directory, CancellationToken cancellation);

    /// <summary>Whether this same server could have had that fingerprint earlier, as it has before its folder becomes a git repository.</summary>
    Task<bool> HadFingerprintAsync(string fingerprint, CancellationToken cancellation);

    Task<Catalog> GetCatalogAsync(CancellationToken cancellation);

    /// <summary>The default one comes first.</summary>
    Task<IReadOnlyList<AgentEntry>> ListAgentsAsync(CancellationToken cancellation);

    /// <summary>OpenCode answers only once its MCP servers have started, which can take minutes.</summary>
    Task<IReadOnlyList<CatalogEntry>> ListCommandsAsync(CancellationToken cancellation);

    /// <summary>A command that OpenCode 2 read from a Markdown file seems to name no agent and no model.</summary>
    Task<CommandSetup> GetCommandSetupAsync(string name, CancellationToken cancellation);

    /// <summary>The one that is used where no prompt, session or agent names any. This may run a script.</summary>
    Task<ModelRef?> FindDefaultModelAsync(CancellationToken cancellation);

    /// <summary>Ends or fails when the server drops what it had loaded, or goes away. It never ends where reloading is harmless.</summary>
    Task UntilUnloadedAsync(CancellationToken cancellation);

    /// <summary>Whether a plugin could be holding a prompt that was received and is not stored yet.</summary>
    Task<bool> MayDelayPromptsAsync(CancellationToken cancellation);

    /// <summary>The latest updated sessions that are in the server's own directory or moved out of it, without subagents' and archived ones.</summary>
    Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation);

    Task<Session> GetSessionAsync(string sessionId, CancellationToken cancellation);

    /// <summary>Whether the session was in the server's own directory, and is now in another.</summary>
    Task<bool> HasMovedAwayAsync(Session session, CancellationToken cancellation);

    Task<Session> CreateSessionAsync(CancellationToken cancellation);

    Task<Session> ForkAsync(string sessionId, CancellationToken cancellation);

    /// <param name="page">Null for the newest messages, else an earlier page's <see cref="MessagePage.Older"/>.</param>
    /// <param name="withToolOutput">Otherwise long tool output is dropped as it arrives.</param>
    Task<MessagePage> GetMessagesAsync(string sessionId, int limit, string? page, bool withToolOutput, CancellationToken cancellation);

    /// <summary>The newest step alone, which spares the files of the prompt before it.</summary>
    /// <returns>Null if that would not show how the latest turn stands.</returns>
    Task<MessagePage?> GetLastStepAsync(string sessionId, CancellationToken cancellation);

    /// <summary>Whether the message that a reply answers is only a notice. It asks only about one that has not been read before.</summary>
    Task<bool> IsNoticeAsync(string sessionId, string messageId, CancellationToken cancellation);

    /// <summary>Reads a file that a tool call produced. Lists of messages only name those.</summary>
    /// <returns>Null unless OpenCode has stored it in the message, and it is within the limit on a reply.</returns>
    Task<byte[]?> GetAttachmentAsync(string sessionId, string messageId, Attachment attachment, CancellationToken cancellation);

    Task<IReadOnlyList<Todo>> GetTodosAsync(string sessionId, CancellationToken cancellation);

    /// <param name="turn">The messages of one turn, oldest first.</param>
    /// <returns>Null if OpenCode cannot make a diff of this turn.</returns>
    Task<IReadOnlyList<FileChange>?> GetChangesAsync(string sessionId, IReadOnlyList<Message> turn, CancellationToken cancellation);

    Task<Activity> GetActivityAsync(CancellationToken cancellation);

    /// <summary>Completes once the subscription stands. Nothing is replayed, and the stream ends only by failing.</summary>
    Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation);

    /// <summary>
    /// This can take minutes: OpenCode may answer only after its plugins, a command's shell template or the whole turn.
    /// Cancelling it before the prompt is stored may or may not withdraw the prompt.
    /// </summary>
    Task PromptAsync(Session session, Prompt prompt, CancellationToken cancellation);

    /// <summary>Oldest first. After an abort they stay held until the session is next prompted.</summary>
    Task<IReadOnlyList<HeldPrompt>> ListHeldPromptsAsync(string sessionId, CancellationToken cancellation);

    /// <summary>Takes back a prompt that the agent has not seen: a held one, or else a stored one of an idle session.</summary>
    Task WithdrawPromptAsync(string sessionId, string promptId, CancellationToken cancellation);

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
