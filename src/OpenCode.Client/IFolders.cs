using OpenCode.Client.Terminals;

namespace OpenCode.Client;

/// <summary>
/// What a server can do with any folder of its machine. Naming a folder here opens it, which loads its configuration
/// and plugins.
/// </summary>
public interface IFolders
{
    /// <summary>True where reading a session's messages opens its folder.</summary>
    bool OpensFolderOfSession { get; }

    /// <summary>
    /// Has OpenCode run a script in that folder, which it does not open. OpenCode asks no permission for this, so it is
    /// only for a server whose identity has been verified.
    /// </summary>
    Task<ScriptAnswer> RunAsync(Script script, string folder, IReadOnlyList<string> arguments, CancellationToken cancellation);

    /// <param name="isKnownEmpty">Some versions list a missing folder like an empty one.</param>
    Task<bool> ExistsAsync(string folder, bool isKnownEmpty, CancellationToken cancellation);

    /// <returns>A clause that says why this version must not be sent there; null if it may.</returns>
    string? WhyUnusable(string folder);

    /// <summary>
    /// OpenCode alters a name that is taken, and some versions answer before the files are checked out.
    /// Hanging up can leave a worktree that never gets its files.
    /// </summary>
    /// <returns>The worktree's folder.</returns>
    Task<string> CreateWorktreeAsync(string checkout, string name, CancellationToken cancellation);

    /// <summary>The folders of worktrees that have recent sessions, where a client does not see their work by itself.</summary>
    Task<IReadOnlyList<string>> FindWorktreesInUseAsync(string folder, CancellationToken cancellation);

    /// <summary>The latest sessions of every checkout, clone and worktree of the folder's repository.</summary>
    Task<IReadOnlyList<Session>> ListRepositorySessionsAsync(string folder, int limit, CancellationToken cancellation);

    /// <summary>The latest sessions of all folders. It opens none of them.</summary>
    Task<IReadOnlyList<Session>> ListAllSessionsAsync(int limit, CancellationToken cancellation);

    /// <returns>Null where only the events show which folders are open.</returns>
    Task<IReadOnlyList<string>?> ListOpenAsync(CancellationToken cancellation);

    /// <summary>The events of all folders, each with its <see cref="TurnEvent.Directory"/>.</summary>
    Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation);

    /// <summary>Unloads a folder unless a turn is running there. It does nothing where OpenCode does that by itself.</summary>
    Task ReleaseIfIdleAsync(string folder, CancellationToken cancellation);
}
