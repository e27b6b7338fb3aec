namespace OpenCode.Client.Git;

/// <summary>
/// Reads a repository's own files, because no version of OpenCode tells enough about worktrees: 1.2 omits those that
/// it has not opened, 2.x mixes in those of other clones, and none says whether a checkout is complete.
/// </summary>
public sealed class GitRepository
{
    private const string BranchPrefix = "ref: refs/heads/";
    private const string LinkPrefix = "gitdir: ";
    private const string Records = "worktrees";
    private const int ReadAtOnce = 16;

    private readonly IFileReader _files;
    private readonly string _ownFolder;

    private GitRepository(IFileReader files, string checkout, string ownFolder)
    {
        _files = files;
        _ownFolder = ownFolder;
        Checkout = checkout;
        var parent = Path.GetDirectoryName(ownFolder);
        IsInLinkedWorktree = Path.GetFileName(parent) == Records;
        SharedFolder = (IsInLinkedWorktree ? Path.GetDirectoryName(parent) : null) ?? ownFolder;
    }

    public string Checkout { get; }

    /// <summary>The git folder that the main checkout and all its worktrees share.</summary>
    public string SharedFolder { get; }

    public bool IsInLinkedWorktree { get; }

    /// <returns>Null unless the folder is the top of a checkout.</returns>
    public static async Task<GitRepository?> OpenAsync(IFileReader files, string checkout, CancellationToken cancellation)
    {
        if (await files.ReadTextAsync(checkout, ".git/HEAD", cancellation) is not null)
            return new(files, checkout, Path.Join(checkout, ".git"));
        var link = await files.ReadTextAsync(checkout, ".git", cancellation);
        if (link?.StartsWith(LinkPrefix, StringComparison.Ordinal) != true)
            return null;
        return new(files, checkout, Resolve(link[LinkPrefix.Length..], checkout));
    }

    /// <summary>Without this checkout itself. A worktree's folder may have been deleted.</summary>
    public async Task<IReadOnlyList<Worktree>> ListWorktreesAsync(CancellationToken cancellation)
    {
        var records = await ListAsync(Records, cancellation);
        List<Worktree?> worktrees = [];
        foreach (var batch in records.Where(entry => entry.IsFolder).Chunk(ReadAtOnce))
            worktrees.AddRange(await Task.WhenAll(batch.Select(entry => ReadWorktreeAsync(entry.Name, cancellation))));
        return [.. worktrees.OfType<Worktree>().Where(worktree => worktree.Directory != Checkout)];
    }

    /// <returns>Null unless this checkout is a linked worktree.</returns>
    public async Task<Worktree?> AsWorktreeAsync(CancellationToken cancellation) =>
        IsInLinkedWorktree ? new(Checkout, BranchOf(await ReadOwnHeadAsync(cancellation))) : null;

    public async Task<Head> ReadHeadAsync(CancellationToken cancellation) => ToHead(await ReadOwnHeadAsync(cancellation));

    /// <summary>Of the checkout that the linked worktrees belong to.</summary>
    public async Task<Head> ReadMainHeadAsync(CancellationToken cancellation) => ToHead(await ReadAsync("HEAD", cancellation));

    /// <summary>Git writes a worktree's index after its last file.</summary>
    public async Task<CheckoutState> GetCheckoutStateAsync(Worktree worktree, CancellationToken cancellation)
    {
        var names = (await ListAsync($"{Records}/{worktree.Record}", cancellation)).Select(entry => entry.Name).ToList();
        if (names.Contains("index"))
            return CheckoutState.Complete;
        return names.Contains("index.lock") ? CheckoutState.InProgress : CheckoutState.NotBegun;
    }

    public async Task<bool> HasCommitAsync(CancellationToken cancellation)
    {
        if ((await ReadHeadAsync(cancellation)).Branch is not { } branch)
            return true;
        return await HasBranchAsync(branch, cancellation);
    }

    private static Head ToHead(string? text) => BranchOf(text) switch
    {
        null => new(Branch: null, Commit: text),

        // A repository that keeps its branches in a reftable has this placeholder.
        ".invalid" => new(Branch: null, Commit: null),
        var branch => new(branch, Commit: null),
    };

    private static string? BranchOf(string? head) =>
        head?.StartsWith(BranchPrefix, StringComparison.Ordinal) == true ? head[BranchPrefix.Length..] : null;

    private static string Resolve(string path, string from) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path, from));

    private async Task<bool> HasBranchAsync(string branch, CancellationToken cancellation)
    {
        if (await ReadAsync($"refs/heads/{branch}", cancellation) is not null)
            return true;
        var packed = await ReadAsync("packed-refs", cancellation) ?? "";
        return $"{packed}\n".Contains($" refs/heads/{branch}\n", StringComparison.Ordinal);
    }

    private async Task<Worktree?> ReadWorktreeAsync(string record, CancellationToken cancellation)
    {
        var (link, head) = await Concurrently.Both(
            ReadAsync($"{Records}/{record}/gitdir", cancellation), ReadAsync($"{Records}/{record}/HEAD", cancellation));
        if (link is null || Path.GetDirectoryName(Resolve(link, Path.Join(SharedFolder, Records, record))) is not { } directory)
            return null;
        return new(directory, BranchOf(head)) { Record = record };
    }

    private Task<string?> ReadOwnHeadAsync(CancellationToken cancellation) =>
        ReadAsync(Path.GetRelativePath(SharedFolder, Path.Join(_ownFolder, "HEAD")), cancellation);

    private Task<string?> ReadAsync(string path, CancellationToken cancellation) =>
        _files.ReadTextAsync(Holder(), Path.Join(Path.GetFileName(SharedFolder), path), cancellation);

    private async Task<IReadOnlyList<FolderEntry>> ListAsync(string path, CancellationToken cancellation) =>
        await _files.ListAsync(Holder(), Path.Join(Path.GetFileName(SharedFolder), path), cancellation) ?? [];

    /// <summary>Nearly always the main checkout.</summary>
    private string Holder() => Path.GetDirectoryName(SharedFolder) ?? SharedFolder;
}
