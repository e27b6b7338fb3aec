using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Watching;

/// <summary>
/// Follows one launcher's OpenCode through cuts, sleep and restarts, and decides when to look at it. Events make that
/// prompt, and a slow poll makes it certain.
/// </summary>
/// <param name="slots">Bounds how many servers are looked at at once.</param>
/// <param name="began">Turns that had ended by then are old.</param>
internal sealed partial class ServerWatcher(
    InstanceRegistry registry, Instance launcher, Announcements announcements, SemaphoreSlim slots, DateTimeOffset began)
{
    public static readonly TimeSpan LinkLostAfter = TimeSpan.FromSeconds(60);

    /// <summary>An event that no stream told of is found within two minutes.</summary>
    private static readonly TimeSpan PollWhileIdle = TimeSpan.FromSeconds(100);

    private static readonly TimeSpan PollWhileRunning = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(10);

    /// <summary>A stream that is silent for longer has failed by itself.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(45);

    private static readonly TimeSpan ForgottenAfter = TimeSpan.FromDays(7);

    private readonly WakeSignal _wake = new(registry.Time);
    private readonly ServerLooks _looks = new(registry, announcements, began);
    private readonly Backoff _retries = new(TimeSpan.FromMilliseconds(200), PollWhileIdle);
    private readonly TaskCompletionSource _hasLooked = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Instance _launcher = launcher;
    private volatile bool _isReplaced;
    private Instance? _listenedTo;
    private WatchedOutage? _outage;
    private DateTimeOffset _nextPoll;

    /// <summary>As it was last registered.</summary>
    public Instance Launcher => _launcher;

    /// <summary>Ends with its first look, whether or not that got through.</summary>
    public Task HasLooked => _hasLooked.Task;

    private DateTimeOffset Now => registry.Time.GetUtcNow();

    private bool IsRunning => _looks.Watchers.Any(watcher => watcher.IsRunning);

    /// <summary>One that was running a turn may be asleep, and return under another name with that turn's outcome.</summary>
    private bool IsExpected => (!_isReplaced || IsRunning) && !(Now - _launcher.DepartedAt >= ForgottenAfter);

    /// <summary>Its tunnel has come back on another port, or its launcher has been restarted.</summary>
    public void MoveTo(Instance launcher, DateTimeOffset relaunchedAt)
    {
        if (launcher.Endpoint.Launch != _launcher.Endpoint.Launch)
            _looks.StartAgainFrom(relaunchedAt);
        (_launcher, _isReplaced) = (launcher, false);
        _wake.Raise();
    }

    /// <summary>Another launcher has taken its name.</summary>
    public void NoteReplaced()
    {
        _launcher.NoteDeparted(Now);
        _isReplaced = true;
        _wake.Raise();
    }

    /// <summary>Returns once nothing more is expected of the server.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var events = new EventFeed(registry.Time);
        events.Listener = heard =>
        {
            if (_looks.Hints.Add(heard))
                _wake.Raise();
        };
        do
        {
            var due = await LookOrNoteOutageAsync(_launcher, events, cancellation);
            _hasLooked.TrySetResult();
            await _wake.WaitAsync(due - Now, cancellation);
        }
        while (IsExpected);
    }

    /// <returns>When to look again at the latest.</returns>
    private async Task<DateTimeOffset> LookOrNoteOutageAsync(Instance launcher, EventFeed events, CancellationToken cancellation)
    {
        var lookBegan = Now;
        try
        {
            return await LookAsync(launcher, events, cancellation);
        }
        catch (Exception failure) when (failure is OpenCodeException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            events.StopListening();
            StartOutageAgainIfLinkStood(failure, Now - lookBegan, launcher.Link.Liveness.Silence);
            return NoteOutage(launcher, failure is OperationCanceledException timeUp ? UnansweredException.Explain(timeUp) : failure.Message);
        }
        catch (Exception defect) when (!cancellation.IsCancellationRequested)
        {
            LogDefect(registry.Logger, launcher.Name, defect);
            return Now + LongestRetry;
        }
    }

    private async Task<DateTimeOffset> LookAsync(Instance launcher, EventFeed events, CancellationToken cancellation)
    {
        // While its stream stands, the port still leads to the OpenCode that was verified.
        var wasListening = events.IsListening && _listenedTo == launcher;
        if (!wasListening)
        {
            await InSlotAsync(launcher.VerifyAsync, cancellation);
            await events.ListenAsync(launcher.Client, toAllFolders: true);
            _listenedTo = launcher;
        }

        var isListening = events.IsListening;
        var isPoll = !wasListening || Now >= _nextPoll;
        var afterOutage = _outage is not null || !HasLooked.IsCompleted;
        await InSlotAsync(limited => _looks.LookAsync(launcher, isPoll, afterOutage, limited), cancellation);
        _outage = null;

        var interval = IsRunning ? PollWhileRunning : PollWhileIdle;
        if (isPoll || _nextPoll > Now + interval)
            _nextPoll = Now + interval;
        if (isListening)
            _retries.Reset();
        DateTimeOffset?[] reasons = [_nextPoll, _looks.Due, isListening ? null : Now + _retries.Next()];
        return reasons.Min() ?? _nextPoll;
    }

    /// <summary>Short cuts can break off one slow look after another. An answer that is late is no cut, and may never come.</summary>
    private void StartOutageAgainIfLinkStood(Exception failure, TimeSpan lookLasted, TimeSpan silence)
    {
        var isCut = failure is OpenCodeException { IsLinkFault: true, Fault: not Fault.Late };
        if (isCut && _outage is { IsAnnounced: false } && Outage.HasLinkStood(lookLasted, silence))
            _outage = new(Now - silence);
    }

    private DateTimeOffset NoteOutage(Instance launcher, string reason)
    {
        if (_outage is null)
        {
            // A link that went silent has been down since it was last heard.
            var silence = launcher.Link.Liveness.Silence;
            _outage = new(silence > LongestRetry * 2 ? Now - Durations.Min(silence, LongestSilence) : Now);
            _retries.Reset();
            InstanceWatcher.LogFailed(registry.Logger, launcher.Name, reason);
        }

        var downFor = Now - _outage.Since;
        if (downFor >= LinkLostAfter && !_outage.IsAnnounced)
        {
            _outage = _outage with { IsAnnounced = true };
            foreach (var watcher in _looks.Watchers)
                watcher.NoteLinkLost($"{launcher.Endpoint.Launch} {_outage.Since:O}", downFor, reason);
        }

        // A registration that returns or moves wakes this by itself.
        var pause = Durations.Min(_retries.Next(), launcher.DepartedAt is null ? LongestRetry : PollWhileIdle);
        return Now + (_outage.IsAnnounced ? pause : Durations.Min(pause, LinkLostAfter - downFor));
    }

    /// <summary>Only quick requests wait for each other, so that sleeping laptops cannot hold up the rest.</summary>
    private async Task InSlotAsync(Func<CancellationToken, Task> requests, CancellationToken cancellation)
    {
        await slots.WaitAsync(cancellation);

        // An OpenCode that hangs on a machine that is awake would otherwise be waited for in silence, for ever.
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(registry.Timeouts.Call);
        Task work;
        try
        {
            work = requests(limit.Token);
            await work.EndsWithinAsync(TimeSpan.FromMilliseconds(500), registry.Time, cancellation);
        }
        finally
        {
            slots.Release();
        }

        await work;
    }

    [LoggerMessage(LogLevel.Error, "Watching {Name} failed, and goes on")]
    private static partial void LogDefect(ILogger logger, string name, Exception defect);

    private sealed record WatchedOutage(DateTimeOffset Since, bool IsAnnounced = false);
}
