using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Connections;

/// <summary>
/// One call's connection to an instance. It retries through cuts for as long as <see cref="OutagePolicy"/> allows,
/// and ends when the call's time is up. Its times are offsets from the start of the call.
/// </summary>
internal sealed class InstanceConnection : IDisposable
{
    private static readonly TimeSpan ForLastLook = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan WorthMentioning = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(250);

    private readonly CancellationToken _caller;
    private readonly CancellationTokenSource _timeUp;
    private readonly CancellationTokenSource _stop;
    private readonly bool _callWaits;
    private readonly long _began;
    private Identity? _pinned;
    private TimeSpan? _downSince;
    private TimeSpan _patience;
    private OpenCodeException? _lastFailure;

    /// <param name="wait">Null for a call that has nothing to deliver or follow.</param>
    public InstanceConnection(
        InstanceRegistry registry, Instance instance, TimeSpan? wait, IProgressSink progress, CancellationToken cancellation)
    {
        Registry = registry;
        Instance = instance;
        Wait = wait ?? TimeSpan.Zero;
        Progress = progress;
        Events = new(Time);
        _callWaits = wait is not null;
        _began = Time.GetTimestamp();
        _caller = cancellation;
        _timeUp = new(Timeout.InfiniteTimeSpan, Time);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _timeUp.Token);
        StopAt(DeliveryTime);

        // An outage that began before this call has used up that much of its patience.
        _downSince = instance.UnreachableSince - Time.GetUtcNow();
    }

    public InstanceRegistry Registry { get; }

    /// <summary>Replaced when the tunnel comes back on another port.</summary>
    public Instance Instance
    {
        get;
        private set
        {
            field = value;
            NoteFolderInUse();
        }
    }

    /// <summary>Where the call works; null in the instance's own folder.</summary>
    public string? Folder { get; private set; }

    /// <summary>The worktree that <see cref="Folder"/> lies in, if any.</summary>
    public Worktree? Worktree { get; private set; }

    /// <summary>The worktree that the caller named. Sessions are then looked for there alone.</summary>
    public Worktree? NamedWorktree { get; set; }

    /// <summary>Speaks for the folder that the call works in.</summary>
    public IOpenCode Client => Instance.ClientIn(Folder);

    public IProgressSink Progress { get; }

    /// <summary>Idle until something asks it to listen.</summary>
    public EventFeed Events { get; }

    /// <summary>How long the caller wants to wait for an outcome.</summary>
    public TimeSpan Wait { get; }

    /// <summary>How long getting a prompt there may take. However short the wait, that outlasts one outage.</summary>
    public TimeSpan DeliveryTime => Durations.Max(Wait, Timeouts.Call);

    public TimeProvider Time => Registry.Time;

    public Timeouts Timeouts => Registry.Timeouts;

    public TimeSpan Now => Time.GetElapsedTime(_began);

    /// <summary>Fires when the caller cancels, and a little after the call's time is up.</summary>
    public CancellationToken Token => _stop.Token;

    private bool IsUnderWay => _pinned is not null;

    public static async Task<InstanceConnection> OpenAsync(
        InstanceRegistry registry, string name, TimeSpan? wait, IProgressSink progress, CancellationToken cancellation) =>
        new(registry, await registry.ResolveAsync(name, cancellation), wait, progress, cancellation);

    /// <summary>Sets when the call's time is up.</summary>
    public void StopAt(TimeSpan offset) => _timeUp.CancelAfter(Durations.Max(offset - Now, TimeSpan.Zero) + ForLastLook);

    /// <summary>From here on only this very launch will do, under whatever name or port it returns.</summary>
    public void Pin(Instance instance)
    {
        Instance = instance;
        _pinned = instance.Identity;
    }

    /// <param name="folder">Null for the instance's own.</param>
    public void WorkIn(string? folder)
    {
        Folder = folder == Instance.Directory ? null : folder;
        var isInNamed = NamedWorktree is not null && folder?.IsWithin(NamedWorktree.Directory) == true;
        Worktree = isInNamed ? NamedWorktree : Instance.Folders.WorktreeAt(Folder);
        NoteFolderInUse();
    }

    /// <summary>Ends any outage.</summary>
    public void NoteAnswered()
    {
        _downSince = null;
        _patience = TimeSpan.Zero;
        _lastFailure = null;
        Instance.Health.ForgetFailure();
        Instance.Launcher?.Health.ForgetFailure();
    }

    /// <summary>Runs a step that is safe to repeat until it gets through.</summary>
    public async Task<T> RetryAsync<T>(Func<Instance, Task<T>> step)
    {
        var attempts = RepeatAsync(step);
        await WithinTimeAsync(attempts);
        return await attempts;
    }

    public Task RetryAsync(Func<Instance, Task> step) => RetryAsync(async instance =>
    {
        await step(instance);
        return true;
    });

    /// <summary>Turns running out of time, and a fault that no retry will mend, into what the caller is told.</summary>
    public async Task WithinTimeAsync(Task work)
    {
        try
        {
            await work;
        }
        catch (OperationCanceledException timeUp) when (!_caller.IsCancellationRequested)
        {
            // A heartbeat says nothing of a port that refuses.
            var outage = _lastFailure is { Fault: not Fault.Late } ? _lastFailure.Message : null;
            var wasWaitingForAnswer = outage is null || timeUp is UnansweredException;
            if (wasWaitingForAnswer && Instance.Link.Liveness.IsAwake)
                throw new TooSlowException(Instance, UnansweredException.Explain(timeUp));
            throw new LinkLostException(Instance, outage ?? "it did not answer in time; its machine may be asleep");
        }
        catch (OpenCodeException failure)
        {
            throw new CallException($"{Instance.Name}: {failure.Explain()}");
        }
    }

    public Task PauseAsync(TimeSpan pause) => Task.Delay(pause, Time, Token);

    public void Dispose()
    {
        Events.Dispose();

        // A request that nobody waits for any more would go on for as long as the machine is awake.
        _stop.Cancel();
        _stop.Dispose();
        _timeUp.Dispose();
    }

    private void NoteFolderInUse()
    {
        if (Folder is not null)
            Instance.Folders.NoteInUse(Folder);
    }

    private async Task<T> RepeatAsync<T>(Func<Instance, Task<T>> step)
    {
        while (true)
        {
            try
            {
                var result = await step(Instance);
                NoteAnswered();
                return result;
            }
            catch (OpenCodeException failure) when (OutagePolicy.IsOutage(failure, IsUnderWay))
            {
                await WaitOutAsync(failure);
            }
        }
    }

    private async Task WaitOutAsync(OpenCodeException failure)
    {
        if (failure.Fault == Fault.Late)
            Progress.Status($"an answer from {Instance.Name} is late; asking again");
        else if (_lastFailure is null or { Fault: Fault.Late })
            Progress.Status($"the link to {Instance.Name} is down; waiting for it");
        var downSince = _downSince ??= Now;
        for (var pause = ShortestPause; ; pause = Durations.Min(pause * 2, LongestPause))
        {
            _lastFailure = failure;
            GiveUpIfDue(failure, downFor: Now - downSince);
            await PauseAsync(pause);
            try
            {
                Instance = await Reconnection.AttemptAsync(Registry, Instance, _pinned, Now - downSince, Token);
                if (IsUnderWay)
                    Pin(Instance);
                return;
            }
            catch (OpenCodeException again) when (OutagePolicy.IsOutage(again, IsUnderWay))
            {
                failure = again;
            }
        }
    }

    private void GiveUpIfDue(OpenCodeException failure, TimeSpan downFor)
    {
        if (failure.Fault == Fault.Late)
            return;

        // A silent link turns into a refused one when the launcher lets go of it, which must not shorten the wait.
        _patience = Durations.Max(_patience, OutagePolicy.Patience(failure.Fault, IsUnderWay, _callWaits, Timeouts));
        if (downFor <= _patience && !OutagePolicy.GivesUpAtOnce(failure.Fault, _callWaits))
            return;
        var howLong = downFor > WorthMentioning ? $" (for {Words.Span(downFor)} so far)" : "";
        throw new LinkLostException(Instance, failure.Message + howLong);
    }
}
