using System.Threading.Channels;
using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Folders;

/// <summary>Keeps the registration's <see cref="FolderReport"/> true: which projects exist, and which folders are in use.</summary>
/// <param name="own">The launcher's own folder.</param>
/// <param name="log">Told of what fails.</param>
internal sealed class FolderPublisher(
    IOpenCode openCode, string own, ProjectRoots roots, ProjectNames names, string configurationFolder, Action<string> log)
{
    private const int SessionsSearched = 200;
    private const int MostRecentFolders = 30;
    private const int LongestTitle = 90;

    private static readonly TimeSpan Recently = TimeSpan.FromDays(1);

    private readonly Chores _chores = new(log);

    /// <summary>Each folder that was opened, and null for any other reason to look again.</summary>
    private readonly Channel<string?> _news = Channel.CreateUnbounded<string?>();

    private (List<Project> Present, List<Project> Gone) _projects = ([], []);
    private IReadOnlyList<string> _openFolders = [];
    private IReadOnlyList<Session> _sessions = [];

    /// <summary>False while a TUI may be showing one of the folders.</summary>
    public bool ReleasesIdleFolders { get; init; }

    /// <summary>How long a publication waits for OpenCode. New projects must be published even while that hangs or restarts.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(5);

    /// <inheritdoc cref="OpenFolders.Heard"/>
    public Action<TurnEvent>? Heard { get; init; }

    private OpenFolders Open => field ??= new(openCode, TimeProvider.System) { Heard = Heard };

    /// <summary>Publishes once at the start, and then at every change until it is cancelled.</summary>
    public async Task RunAsync(Action<FolderReport> publish, TimeSpan rescan, CancellationToken ct)
    {
        _ = _chores.RunAsync("Listening for opened folders", () => Open.ListenAsync(opened => _news.Writer.TryWrite(opened), ct));
        using var timer = TimeProvider.System.CreateTimer(_ => Rescan(), null, rescan, rescan);
        Rescan();
        while (await _news.Reader.WaitToReadAsync(ct))
        {
            List<string?> opened = [];
            while (_news.Reader.TryRead(out var folder))
                opened.Add(folder);
            var report = await ComposeAsync(ct);
            publish(report);

            var open = report.InUse.Where(folder => folder.IsOpen).Select(folder => folder.Directory).Distinct().ToList();
            foreach (var folder in open.Intersect(opened).OfType<string>())
                _ = _chores.RunAsync($"Loading {folder}", () => Open.MendIfInterruptedAsync(folder, ct));
            if (ReleasesIdleFolders)
                _ = _chores.RunAsync("Releasing idle folders", () => Open.ReleaseIdleAsync(open, ct));
        }
    }

    private static string Shortened(string title) =>
        title.Length <= LongestTitle ? title : title[..(char.IsHighSurrogate(title[LongestTitle - 1]) ? LongestTitle - 1 : LongestTitle)];

    private void Rescan()
    {
        lock (names)
            _projects = roots.Paths.Count > 0 ? names.Assign(roots.Scan(), DateTimeOffset.UtcNow) : ([], []);
        _news.Writer.TryWrite(null);
    }

    private async Task<FolderReport> ComposeAsync(CancellationToken ct)
    {
        // If this fails, what OpenCode said last time stands.
        await _chores.RunAsync("Asking OpenCode which folders are in use", () => AskOpenCodeAsync(ct));
        List<Project> present, gone;
        lock (names)
            (present, gone) = _projects;

        var owners = new FolderOwners(own, present);
        var recent = _sessions.Where(session => DateTimeOffset.UtcNow - session.Updated < Recently).Select(session => session.Directory);
        List<FolderInUse> inUse = [];
        foreach (var folder in _openFolders.Order(StringComparer.Ordinal).Union(recent.OfType<string>()))
        {
            if (inUse.Count(used => !used.IsOpen) < MostRecentFolders)
                inUse.AddRange((await owners.FindAsync(folder, ct)).Select(Describe));
        }

        // If some projects must be left out, those in use are not among them.
        var used = inUse.Select(folder => folder.Owner).ToHashSet();
        var usedFirst = present.OrderByDescending(project => used.Contains(project.Directory));
        return new() { Roots = roots.Paths, Projects = [.. usedFirst], Gone = gone, InUse = inUse, LatestId = LatestIn(own)?.Id };
    }

    private async Task AskOpenCodeAsync(CancellationToken ct)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(Patience);
        try
        {
            _openFolders = await Open.ListAsync(limit.Token);
            _sessions = roots.Paths.Count > 0
                ? await openCode.Folders.ListAllSessionsAsync(SessionsSearched, limit.Token)
                : await openCode.ListSessionsAsync(1, limit.Token);
        }
        catch (OperationCanceledException) when (!ct.IsCancellationRequested)
        {
            throw new TimeoutException($"it gave no answer in {Patience.TotalSeconds:0.#} s");
        }
    }

    private Session? LatestIn(string folder) => _sessions.FirstOrDefault(session => session.Directory == folder);

    private FolderInUse Describe(FolderInUse folder)
    {
        var latest = LatestIn(folder.Directory);

        // The registration is rewritten at each change, which a running turn must not cause every few seconds.
        var described = folder with { LastUsed = latest?.Updated.AddTicks(-(latest.Updated.Ticks % TimeSpan.TicksPerMinute)) };
        if (_openFolders.Contains(folder.Directory))
        {
            var warning = new ConfigurationFiles(configurationFolder, folder.Directory).FindSyntaxError(globalToo: false);
            return described with { IsOpen = true, Warning = warning, LatestId = latest?.Id };
        }

        return described with { Latest = latest is null ? null : new(latest.Id, Shortened(latest.Title), latest.Updated) };
    }
}
