using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelay.Registry;
using OpenCodeRelayMcp.Git;

namespace OpenCodeRelayMcp.Instances;

/// <summary>
/// The folders that one instance reaches: its own, its repository's worktrees and, for a project, those under it.
/// Asking OpenCode about a folder opens it, so only those that are known to be in use are asked what they are doing.
/// </summary>
internal sealed class InstanceFolders(Instance instance, PublishedFolders published)
{
    private const int MostJustUsed = 20;

    /// <summary>By then a launcher has published a folder that has come into use.</summary>
    private static readonly TimeSpan ToBePublished = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, long> _lastUsedHere = [];
    private volatile IReadOnlyList<Worktree> _worktrees = [];

    public PublishedFolders Published => published;

    public FolderScope Scope => field ??= new(instance.Endpoint.ServesProjects ? instance.Endpoint.Directory : null, OthersInUse)
    {
        LatestElsewhere = PublishedLatestElsewhere,
    };

    /// <summary>Its launcher's notes on the folders of this instance.</summary>
    public IEnumerable<FolderInUse> InUse => published.Report?.InUse.Where(folder => folder.Owner == instance.Directory) ?? [];

    public bool IsAnyOpen => InUse.Any(folder => folder.IsOpen);

    /// <summary>A sentence about something that a person should mend.</summary>
    public string? Warning => instance.Endpoint.Warning ?? InUse.FirstOrDefault(folder => folder.Warning is not null)?.Warning;

    public IReadOnlyList<Worktree> WorktreesAsLastListed => _worktrees;

    public GitWorktrees Git => field ??= new((script, arguments, cancellation) => instance.RunAsync(script, Home, arguments, cancellation));

    private IFolders Machine => instance.Client.Folders;

    private string Home => instance.Directory ?? throw new InvalidOperationException("It has not been verified yet.");

    /// <summary>Makes the work in that folder count from now on, without waiting for the launcher to publish it.</summary>
    /// <param name="folder">Null for its own, which always counts.</param>
    public void NoteInUse(string? folder)
    {
        if (folder is null)
            return;
        lock (_lock)
            _lastUsedHere[folder] = Stopwatch.GetTimestamp();
    }

    /// <summary>
    /// Asks OpenCode for folders in use that no launcher has published. With no launcher, those are the worktrees with
    /// recent sessions. With one, they are the folders that were used too lately for it.
    /// </summary>
    /// <returns>Whether it found any that were not known.</returns>
    public async Task<bool> SearchAsync(CancellationToken cancellation)
    {
        var used = published.Report is null ? await Machine.FindWorktreesInUseAsync(Home, cancellation) : await ListJustUsedAsync(cancellation);
        var found = used.Except(OthersInUse()).ToList();
        if (found.Count == 0)
            return false;

        // OpenCode counts the worktrees of other clones too.
        await ListWorktreesAsync(cancellation);
        var own = found.FindAll(ReachesAsLastListed);
        own.ForEach(NoteInUse);
        return own.Count > 0;
    }

    /// <returns>Null outside a git repository.</returns>
    public async Task<Repository?> LookAtRepositoryAsync(bool withWork, CancellationToken cancellation)
    {
        var repository = await Git.ListAsync(withWork, cancellation);
        _worktrees = repository?.OtherWorktrees ?? [];
        return repository;
    }

    /// <summary>For a call that names no worktree, and must go on where git fails.</summary>
    public async Task<IReadOnlyList<Worktree>> ListWorktreesAsync(CancellationToken cancellation)
    {
        try
        {
            await LookAtRepositoryAsync(withWork: false, cancellation);
        }
        catch (OpenCodeException failure) when (failure.IsRefusal)
        {
            // Those of the last listing still stand, and so do those that the launcher publishes.
        }

        return _worktrees;
    }

    /// <summary>Among those that were published or last listed. It asks nothing.</summary>
    public Worktree? WorktreeAt(string? folder)
    {
        if (InUse.FirstOrDefault(used => used.Directory == folder) is { Worktree: { } top } note)
            return new(top, note.Branch);
        return _worktrees.Where(worktree => folder?.IsWithin(worktree.Directory) == true).MaxBy(worktree => worktree.Directory.Length);
    }

    /// <summary>Whether a folder other than its own is one of this instance's.</summary>
    public async Task<bool> ReachesAsync(string folder, CancellationToken cancellation)
    {
        if (InUse.Any(used => used.Directory == folder))
            return true;
        await ListWorktreesAsync(cancellation);
        return ReachesAsLastListed(folder);
    }

    /// <summary>The latest sessions in its folders other than its own.</summary>
    public async Task<IReadOnlyList<Session>> ListOtherSessionsAsync(int limit, CancellationToken cancellation)
    {
        if ((await ListWorktreesAsync(cancellation)).Count == 0 && instance.Launcher is null)
            return [];
        var sessions = await Machine.ListRepositorySessionsAsync(Home, limit, cancellation);
        return [.. sessions.Where(session => session.Directory is { } folder && folder != Home && ReachesAsLastListed(folder))];
    }

    public Task ReleaseAsync(IEnumerable<string> folders, CancellationToken cancellation) =>
        Task.WhenAll(folders.Distinct().Select(folder => Machine.ReleaseIfIdleAsync(folder, cancellation)));

    public void RequireUsable(string folder)
    {
        if (Machine.WhyUnusable(folder) is { } reason)
            throw new OpenCodeException(Fault.Rejected, $"{folder} cannot be used: {reason}") { NeverSent = true };
    }

    public Task<bool> ExistsAsync(string folder, CancellationToken cancellation)
    {
        var isKnownEmpty = published.Report?.Projects.Any(project => project.IsEmpty && project.Directory == folder) == true;
        return Machine.ExistsAsync(folder, isKnownEmpty, cancellation);
    }

    /// <summary>OpenCode would make a session in a folder that does not exist, and report no error.</summary>
    public async Task RequireExistsAsync(string folder, CancellationToken cancellation)
    {
        if (!await ExistsAsync(folder, cancellation))
            throw new OpenCodeException(Fault.NotFound, $"the folder {folder} has been deleted or renamed. Call instances to see what there is now");
    }

    private async Task<IReadOnlyList<string>> ListJustUsedAsync(CancellationToken cancellation)
    {
        var sessions = await Machine.ListRepositorySessionsAsync(Home, MostJustUsed, cancellation);
        var justUsed = sessions.Where(session => instance.Link.RemoteNow - session.Updated < ToBePublished);
        return [.. justUsed.Select(session => session.Directory).OfType<string>().Where(folder => folder != Home)];
    }

    private bool ReachesAsLastListed(string folder) =>
        WorktreeAt(folder) is not null || (instance.Launcher is not null && folder.IsWithin(Home));

    private IEnumerable<SessionPlace> PublishedLatestElsewhere() =>
        from folder in published.Report?.InUse ?? []
        where folder.Directory != instance.Directory
        let id = folder.LatestId ?? folder.Latest?.Id
        where id is not null
        orderby folder.LastUsed descending
        select new SessionPlace(id, folder.Directory);

    private List<string> OthersInUse()
    {
        var open = InUse.Where(folder => folder.IsOpen).Select(folder => folder.Directory);
        lock (_lock)
        {
            var overdue = _lastUsedHere.Where(entry => Stopwatch.GetElapsedTime(entry.Value, published.ReceivedAt) > ToBePublished);
            foreach (var (folder, _) in overdue)
                _lastUsedHere.Remove(folder);
            return [.. open.Union(_lastUsedHere.Keys).Where(folder => folder != instance.Directory)];
        }
    }
}
