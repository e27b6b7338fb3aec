using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Watching;

/// <summary>Makes the looks at one server: finds what has changed, and hands it to the watcher of the instance that it belongs to.</summary>
/// <param name="began">Turns that had ended by then are old.</param>
internal sealed class ServerLooks(InstanceRegistry registry, Announcements announcements, DateTimeOffset began)
{
    /// <summary>A launcher publishes a folder a moment after its first event.</summary>
    private static readonly TimeSpan ToBePublished = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan WhileUnpublished = TimeSpan.FromMilliseconds(200);

    private readonly ChangedSessions _changes = new();

    /// <summary>By a project's folder; the launcher's own is under "".</summary>
    private readonly Dictionary<string, InstanceWatcher> _watchers = [];

    private readonly Dictionary<string, (Session Session, DateTimeOffset GiveUp)> _unplaced = [];
    private DateTimeOffset _began = began;

    public Hints Hints { get; } = new();

    public IEnumerable<InstanceWatcher> Watchers => _watchers.Values;

    /// <summary>When a look is needed, though no event may say so. Null if never.</summary>
    public DateTimeOffset? Due => _unplaced.Count > 0 ? Now + WhileUnpublished : _watchers.Values.Min(watcher => watcher.Due);

    private DateTimeOffset Now => registry.Time.GetUtcNow();

    /// <summary>After a relaunch: what other OpenCodes did in its folders meanwhile is no news.</summary>
    public void StartAgainFrom(DateTimeOffset time) => _began = time;

    /// <param name="atEverything">Otherwise it looks only where an event or a timer points.</param>
    /// <param name="afterOutage">A project may have run a turn and been closed meanwhile, so it is opened if need be.</param>
    public async Task LookAsync(Instance launcher, bool atEverything, bool afterOutage, CancellationToken cancellation)
    {
        var hinted = Hints.TakeFolders();
        var since = _began + launcher.Link.ClockOffset;
        foreach (var session in await _changes.FindAsync(launcher.Client, since, cancellation))
            _unplaced[session.Id] = (session, Now + ToBePublished);

        var mustBePublished = _unplaced.Keys.Any(Hints.RanHere) && !_unplaced.Values.All(entry => IsPublished(launcher, entry.Session));
        var fleet = mustBePublished ? await registry.RefreshAsync(cancellation) : registry.Current;
        List<Instance> instances = [launcher, .. fleet.Projects.Concat(fleet.Twins).Where(project => project.Launcher == launcher)];
        var changed = await PlaceAsync(instances, since, afterOutage, cancellation);
        foreach (var deleted in _watchers.Keys.Except(instances.Select(KeyOf)).ToList())
            _watchers.Remove(deleted);

        foreach (var instance in instances.Where(instance => changed.Contains(instance) || IsPointedAt(instance)))
            await WatcherOf(instance, since).LookAsync(instance, searchesWorktrees: afterOutage, cancellation);

        bool IsPointedAt(Instance instance)
        {
            var watcher = _watchers.GetValueOrDefault(KeyOf(instance));
            if (instance.Launcher is not null && !instance.Folders.IsAnyOpen && watcher?.HasWorkToCheck != true)
                return false;
            var isHinted = hinted.Contains(null) || hinted.Contains(instance.Directory)
                || instance.Folders.Scope.OthersInUse().Any(hinted.Contains);
            return atEverything || isHinted || watcher?.Due <= Now;
        }
    }

    private static string KeyOf(Instance instance) => instance.Launcher is null ? "" : instance.Directory ?? "";

    private static bool IsPublished(Instance launcher, Session session) =>
        session.Directory == launcher.Directory
        || launcher.Folders.Published.Report?.InUse.Any(folder => folder.Directory == session.Directory) != false;

    private InstanceWatcher WatcherOf(Instance instance, DateTimeOffset since)
    {
        if (!_watchers.TryGetValue(KeyOf(instance), out var watcher))
            _watchers[KeyOf(instance)] = watcher = new(instance.Name, Hints, announcements, registry);
        watcher.Since = since > watcher.Since ? since : watcher.Since;
        return watcher;
    }

    /// <returns>The instances that were given a changed session.</returns>
    private async Task<HashSet<Instance>> PlaceAsync(
        List<Instance> instances, DateTimeOffset since, bool afterOutage, CancellationToken cancellation)
    {
        HashSet<Instance> owners = [];
        foreach (var (id, (session, giveUp)) in _unplaced.ToList())
        {
            var ranHere = Hints.RanHere(id);
            var owner = await FindOwnerAsync(instances, session, mayOpen: ranHere || afterOutage, cancellation);
            if (owner is not null || !ranHere || Now > giveUp)
                _unplaced.Remove(id);
            if (owner is null)
                continue;
            if (ranHere && session.Directory is { } folder)
                owner.Folders.NoteInUse(folder);
            WatcherOf(owner, since).NoteChanged(session);
            owners.Add(owner);
        }

        return owners;
    }

    private static async Task<Instance?> FindOwnerAsync(
        List<Instance> instances, Session session, bool mayOpen, CancellationToken cancellation)
    {
        var launcher = instances[0];
        if (session.Directory is not { } folder || folder == launcher.Directory)
            return launcher;
        if (launcher.Folders.Published.Report is null)
        {
            if (!await launcher.Folders.ReachesAsync(folder, cancellation))
                return null;
            launcher.Folders.NoteInUse(folder);
            return launcher;
        }

        var owners = instances.Where(instance => instance.Folders.InUse.Any(used => used.Directory == folder && (used.IsOpen || mayOpen)));
        return owners.MaxBy(instance => instance.Directory == folder);
    }
}
