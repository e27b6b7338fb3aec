namespace OpenCode.Client;

/// <summary>Reads small files and folders of one machine. Each path is relative to a folder, and stays inside it.</summary>
public interface IFileReader
{
    /// <returns>Null or empty if there is no such folder.</returns>
    Task<IReadOnlyList<FolderEntry>?> ListAsync(string folder, string path, CancellationToken cancellation);

    /// <returns>Without the white space around it. Null if the file is missing or empty.</returns>
    Task<string?> ReadTextAsync(string folder, string path, CancellationToken cancellation);
}

public sealed record FolderEntry(string Name, bool IsFolder);

/// <summary>
/// What a server can do with any folder of its machine. Naming a folder here opens it, which loads its configuration
/// and plugins.
/// </summary>
public interface IFolders : IFileReader
{
    /// <summary>True where a missing folder is listed like an empty one.</summary>
    bool ListsMissingAsEmpty { get; }

    /// <summary>True where reading a session's messages opens its folder.</summary>
    bool OpensFolderOfSession { get; }

    IWorkingTree TreeAt(string folder);

    /// <returns>A clause that says why this version must not be sent there; null if it may.</returns>
    string? WhyUnusable(string folder);

    /// <returns>The top of the git checkout that holds the folder, or else the folder itself.</returns>
    Task<string> FindCheckoutAsync(string folder, CancellationToken cancellation);

    /// <summary>
    /// OpenCode alters a name that is taken, and some versions answer before the files are checked out.
    /// Hanging up can leave a worktree that never gets its files.
    /// </summary>
    /// <returns>The worktree's folder.</returns>
    Task<string> CreateWorktreeAsync(string checkout, string name, CancellationToken cancellation);

    Task RemoveWorktreeAsync(string checkout, string worktree, CancellationToken cancellation);

    /// <summary>The worktrees that have recent sessions, where a client does not see their work by itself.</summary>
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
