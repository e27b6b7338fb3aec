namespace OpenCode.Client;

/// <summary>The files of one folder as a person reviews them. Each path is relative to it, and none is checked here.</summary>
public interface IWorkingTree
{
    /// <summary>A sentence on how this version's text differs from the file; null where it serves the file's own bytes.</summary>
    string? HowTextIsAltered { get; }

    /// <summary>A sentence on how this version's diffs differ from git's; null where they are git's own.</summary>
    string? HowDiffsAreAltered { get; }

    /// <summary>True where <see cref="ListUncommittedAsync"/> gives no hunks, and each file's cost a few requests.</summary>
    bool DiffsFileByFile { get; }

    /// <returns>The home folder of OpenCode's user; null if OpenCode does not show it.</returns>
    Task<string?> FindHomeAsync(CancellationToken cancellation);

    /// <summary>A symbolic link is left out, or listed as a file. It is never listed as a folder.</summary>
    /// <returns>Null or empty if there is no such folder.</returns>
    Task<IReadOnlyList<FolderEntry>?> ListAsync(string path, CancellationToken cancellation);

    /// <summary>For an entry that was listed as a file.</summary>
    Task<bool> IsLinkAsync(string path, CancellationToken cancellation);

    /// <summary>Every version follows a link that stays inside the folder, and 1.2 follows any.</summary>
    Task<FileStart> ReadStartAsync(string path, int mostBytes, CancellationToken cancellation);

    /// <summary>From HEAD to the files as they are, new ones included. The folder must be the top of its checkout.</summary>
    /// <returns>Null if OpenCode does not take the folder for a git checkout.</returns>
    Task<IReadOnlyList<FileChange>?> ListUncommittedAsync(CancellationToken cancellation);

    /// <summary>As <see cref="ListUncommittedAsync"/>, but from where HEAD forked.</summary>
    /// <param name="origin">The branch or commit to compare with. Some versions can only use the default branch.</param>
    /// <returns>Null if this version cannot tell.</returns>
    Task<ChangesSinceFork?> ListSinceForkAsync(string origin, CancellationToken cancellation);

    /// <summary>Completes a change where <see cref="DiffsFileByFile"/>. Its path must not be a link.</summary>
    Task<FileChange> AddHunksAsync(FileChange change, CancellationToken cancellation);
}

/// <param name="Bytes">Null for a binary file of which OpenCode gives nothing.</param>
/// <param name="Size">Of the whole file; null if OpenCode does not tell.</param>
/// <param name="IsWhole">Otherwise the file goes on after these bytes.</param>
public sealed record FileStart(ReadOnlyMemory<byte>? Bytes, long? Size, bool IsWhole);

/// <param name="Origin">The branch or commit that was compared with.</param>
public sealed record ChangesSinceFork(string Origin, IReadOnlyList<FileChange> Files);
