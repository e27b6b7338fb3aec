using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Monitoring;

/// <summary>
/// Follows one launcher's OpenCode through cuts, sleep and restarts, and decides when to look at it. Events make that
/// prompt, and a slow poll makes it certain.
/// </summary>
internal sealed partial class ServerMonitor : IDisposable
{
    public static readonly TimeSpan LinkLostAfter = TimeSpan.FromSeconds(60);

    /// <summary>An event that no stream told of is found within two minutes.</summary>
    private static readonly TimeSpan PollWhileIdle = TimeSpan.FromSeconds(100);

    private static readonly TimeSpan PollWhileRunning = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(10);

    /// <summary>A stream that is silent for longer has failed by itself.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(45);

    private static readonly TimeSpan ForgottenAfter = TimeSpan.FromDays(7);

    private readonly InstanceRegistry _registry;
    private readonly SemaphoreSlim _slots;
    private readonly ILogger _logger;
    private readonly WakeSignal _wake;
    private readonly EventFeed _events;
    private readonly ServerLooks _looks;
    private readonly TaskCompletionSource _hasLooked = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Instance _launcher;
    private Instance? _listenedTo;
    private Outage? _outage;
    private DateTimeOffset _nextPoll;
    private TimeSpan _retry = ShortestPause;

    /// <param name="slots">Bounds how many servers are looked at at once.</param>
    /// <param name="began">Turns that had ended by then are old.</param>
    public ServerMonitor(
        InstanceRegistry registry,
        Instance launcher,
        Announcements announcements,
        SemaphoreSlim slots,
        DateTimeOffset began,
        ILogger logger)
    {
        _registry = registry;
        _launcher = launcher;
        _slots = slots;
        _logger = logger;
        _wake = new(registry.Time);
        var hints = new Hints();
        _events = new(registry.Time) { Listener = Hear };
        _looks = new(registry, hints, announcements, began);

        void Hear(TurnEvent? heard)
        {
            if (hints.Add(heard))
                _wake.Raise();
        }
    }

    /// <summary>As it was last registered.</summary>
    public Instance Launcher => _launcher;

    /// <summary>Ends with its first look, whether or not that got through.</summary>
    public Task HasLooked => _hasLooked.Task;

    private DateTimeOffset Now => _registry.Time.GetUtcNow();

    /// <summary>Its tunnel has come back on another port, or its launcher has been restarted.</summary>
    public void MoveTo(Instance launcher, DateTimeOffset relaunchedAt)
    {
        if (launcher.Endpoint.Launch != _launcher.Endpoint.Launch)
            _looks.StartAgainFrom(relaunchedAt);
        _launcher = launcher;
        _wake.Raise();
    }

    /// <summary>Returns once the server has been away for so long that nothing more is expected of it.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (_launcher.DepartedAt is not { } departed || Now - departed < ForgottenAfter)
        {
            var due = await LookOrNoteOutageAsync(_launcher, cancellation);
            _hasLooked.TrySetResult();
            await _wake.WaitAsync(due - Now, cancellation);
        }
    }

    public void Dispose() => _events.Dispose();

    /// <returns>When to look again at the latest.</returns>
    private async Task<DateTimeOffset> LookOrNoteOutageAsync(Instance launcher, CancellationToken cancellation)
    {
        try
        {
            return await LookAsync(launcher, cancellation);
        }
        catch (OpenCodeException failure)
        {
            return NoteOutage(launcher, failure.Message);
        }
        catch (OperationCanceledException timeUp) when (!cancellation.IsCancellationRequested)
        {
            return NoteOutage(launcher, UnansweredException.Explain(timeUp));
        }
        catch (Exception defect) when (!cancellation.IsCancellationRequested)
        {
            LogDefect(launcher.Name, defect);
            return Now + LongestRetry;
        }
    }

    private async Task<DateTimeOffset> LookAsync(Instance launcher, CancellationToken cancellation)
    {
        // While its stream stands, the port still leads to the OpenCode that was verified.
        var wasListening = _events.IsListening && _listenedTo == launcher;
        if (!wasListening)
        {
            await InSlotAsync(launcher.VerifyAsync, cancellation);
            await _events.ListenAsync(launcher.Client, toAllFolders: true);
            _listenedTo = launcher;
        }

        var isListening = _events.IsListening;
        var isPoll = !wasListening || Now >= _nextPoll;
        var afterOutage = _outage is not null || !HasLooked.IsCompleted;
        await InSlotAsync(limited => _looks.LookAsync(launcher, isPoll, afterOutage, limited), cancellation);
        _outage = null;

        var interval = _looks.Monitors.Any(monitor => monitor.IsRunning) ? PollWhileRunning : PollWhileIdle;
        if (isPoll || _nextPoll > Now + interval)
            _nextPoll = Now + interval;
        _retry = isListening ? ShortestPause : Durations.Min(_retry * 2, interval);
        DateTimeOffset?[] reasons = [_nextPoll, _looks.Due, isListening ? null : Now + _retry];
        return reasons.Min() ?? _nextPoll;
    }

    private DateTimeOffset NoteOutage(Instance launcher, string reason)
    {
        _events.StopListening();
        if (_outage is null)
        {
            // A link that went silent has been down since it was last heard.
            var silence = launcher.Link.Liveness.Silence;
            _outage = new(silence > LongestRetry * 2 ? Now - Durations.Min(silence, LongestSilence) : Now);
            _retry = ShortestPause;
            LogUnreachable(launcher.Name, reason);
        }

        var downFor = Now - _outage.Since;
        if (downFor >= LinkLostAfter && !_outage.IsAnnounced)
        {
            _outage = _outage with { IsAnnounced = true };
            foreach (var monitor in _looks.Monitors)
                monitor.NoteLinkLost($"{launcher.Endpoint.Launch} {_outage.Since:O}", downFor, reason);
        }

        // A registration that returns or moves wakes this by itself.
        _retry = Durations.Min(_retry * 2, launcher.DepartedAt is null ? LongestRetry : PollWhileIdle);
        return Now + (_outage.IsAnnounced ? _retry : Durations.Min(_retry, LinkLostAfter - downFor));
    }

    /// <summary>Only quick requests wait for each other, so that sleeping laptops cannot hold up the rest.</summary>
    private async Task InSlotAsync(Func<CancellationToken, Task> requests, CancellationToken cancellation)
    {
        await _slots.WaitAsync(cancellation);

        // An OpenCode that hangs on a machine that is awake would otherwise be waited for in silence, for ever.
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(_registry.Timeouts.Call);
        Task work;
        try
        {
            work = requests(limit.Token);
            await work.WaitAsync(TimeSpan.FromMilliseconds(500), _registry.Time, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            _slots.Release();
        }

        await work;
    }

    [LoggerMessage(LogLevel.Information, "{Name} is unreachable: {Reason}")]
    private partial void LogUnreachable(string name, string reason);

    [LoggerMessage(LogLevel.Error, "Watching {Name} failed, and goes on")]
    private partial void LogDefect(string name, Exception defect);

    private sealed record Outage(DateTimeOffset Since, bool IsAnnounced = false);
}
