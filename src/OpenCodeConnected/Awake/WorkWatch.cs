using System.Collections.Concurrent;
using OpenCode.Client;

namespace OpenCodeConnected.Awake;

/// <summary>Says whether OpenCode has work to stay awake for, in any of its folders.</summary>
internal sealed class WorkWatch(TimeProvider time)
{
    /// <summary>So that a turn's result can still be read.</summary>
    public static readonly TimeSpan AfterWork = TimeSpan.FromMinutes(15);

    public static readonly TimeSpan ForAnswer = TimeSpan.FromHours(1);

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(5);

    /// <summary>A long command makes no events, and a stream can be alive and empty.</summary>
    private static readonly TimeSpan BetweenQuietLooks = TimeSpan.FromMinutes(1);

    /// <summary>Where a session was busy or made an event, and when. Asking OpenCode 1 about any other folder would open it.</summary>
    private readonly ConcurrentDictionary<string, DateTimeOffset> _folders = new(concurrencyLevel: 1, capacity: 1);
    private readonly Lock _lock = new();

    private Dictionary<string, DateTimeOffset> _waitingSince = [];
    private DateTimeOffset _lastWork;
    private volatile bool _hasNews = true;

    public bool HasWork
    {
        get
        {
            var now = time.GetUtcNow();
            lock (_lock)
                return now - _lastWork < AfterWork || _waitingSince.Values.Any(since => now - since < ForAnswer);
        }
    }

    public void Hear(TurnEvent heard)
    {
        if (heard is FolderReleased { Directory: { } released })
            _folders.TryRemove(released, out _);
        if (heard.SessionId == "")
            return;
        if (heard.Directory is { } folder)
            _folders[folder] = time.GetUtcNow();
        _hasNews = true;

        // A short turn, or the rest of one after an answer, is over before the next look.
        if (heard is SessionBusy or SessionIdle or ErrorRaised)
            NoteWork();
    }

    /// <summary>Looks soon after any news, and otherwise now and then, until it is cancelled.</summary>
    public async Task RunAsync(IOpenCode openCode, string own, Chores chores, CancellationToken ct)
    {
        while (true)
        {
            await chores.RunAsync("Asking OpenCode whether it is at work", () => LookAsync(openCode, own, ct));
            var looked = time.GetTimestamp();
            do
            {
                await Task.Delay(BetweenLooks, time, ct);
            }
            while (!_hasNews && time.GetElapsedTime(looked) < BetweenQuietLooks);
        }
    }

    public async Task LookAsync(IOpenCode openCode, string own, CancellationToken ct)
    {
        var began = time.GetUtcNow();
        var others = await ChooseFoldersAsync(openCode, own, ct);
        var activity = await openCode.Within(new(own, () => others)).GetActivityAsync(ct);
        foreach (var folder in activity.Busy.Select(session => session.OtherFolder).OfType<string>())
            _folders[folder] = time.GetUtcNow();
        foreach (var quiet in _folders.Where(folder => folder.Value < began))
            _folders.TryRemove(quiet);

        var waiting = await FindWaitingSessionsAsync(openCode, activity, ct);
        if (activity.Busy.Any(session => !waiting.Contains(session.Id)))
            NoteWork();
        lock (_lock)
            _waitingSince = activity.Requests.DistinctBy(request => request.Id).ToDictionary(request => request.Id, request => _waitingSince.GetValueOrDefault(request.Id, began));
    }

    /// <summary>A session that waits for its subagent's answer counts as busy, and is waiting too.</summary>
    private static async Task<HashSet<string>> FindWaitingSessionsAsync(IOpenCode openCode, Activity activity, CancellationToken ct)
    {
        HashSet<string> waiting = [];
        foreach (var request in activity.Requests)
        {
            var id = request.SessionId;
            while (id is not null && activity.Busy.Any(session => session.Id == id) && waiting.Add(id))
                id = (await openCode.GetSessionAsync(id, ct)).ParentId;
        }

        return waiting;
    }

    private async Task<List<string>> ChooseFoldersAsync(IOpenCode openCode, string own, CancellationToken ct)
    {
        // While all is quiet the other folders are left alone, so that OpenCode can unload them.
        if (!Interlocked.Exchange(ref _hasNews, false) && _folders.IsEmpty)
            return [];
        var open = await openCode.Folders.ListOpenAsync(ct) ?? [.. _folders.Keys];
        return [.. open.Where(folder => folder != own && Directory.Exists(folder))];
    }

    private void NoteWork()
    {
        lock (_lock)
            _lastWork = time.GetUtcNow();
    }
}
