using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Connections;

/// <summary>One call's connection to an instance, which it keeps through cuts.</summary>
internal sealed class InstanceConnection : IDisposable
{
    private readonly CancellationToken _caller;
    private readonly bool _callWaits;
    private Identity? _attachedTo;
    private Outage? _outage;

    /// <param name="wait">Null for a call that has nothing to deliver or follow.</param>
    public InstanceConnection(
        InstanceRegistry registry, Instance instance, TimeSpan? wait, IProgressSink progress, CancellationToken cancellation)
    {
        (Registry, Instance, Progress) = (registry, instance, progress);
        (_caller, _callWaits) = (cancellation, wait is not null);
        Clock = new(registry.Time, wait ?? TimeSpan.Zero, Timeouts, cancellation);
        Place = new(() => Instance);
        Events = new(registry.Time);
    }

    public InstanceRegistry Registry { get; }

    /// <summary>Replaced when the tunnel comes back on another port.</summary>
    public Instance Instance { get; private set; }

    public CallClock Clock { get; }

    public Workplace Place { get; }

    public IProgressSink Progress { get; }

    /// <summary>Idle until something asks it to listen.</summary>
    public EventFeed Events { get; }

    /// <summary>Speaks for the folder that the call works in.</summary>
    public IOpenCode Client => Instance.ClientIn(Place.Folder);

    public Timeouts Timeouts => Registry.Timeouts;

    public CancellationToken Token => Clock.Token;

    private bool IsAttached => _attachedTo is not null;

    public static async Task<InstanceConnection> OpenAsync(
        InstanceRegistry registry, string name, TimeSpan? wait, IProgressSink progress, CancellationToken cancellation) =>
        new(registry, await registry.ResolveAsync(name, cancellation), wait, progress, cancellation);

    /// <summary>Asks a question beside a check of who answers, and attaches the call to that launch.</summary>
    public async Task<T> AttachAsync<T>(Func<Instance, Task<T>> question)
    {
        var answer = await RetryAsync(instance => instance.AskAsync(_ => question(instance), Token));
        AttachTo(Instance);
        return answer;
    }

    /// <summary>From here on only this very launch will do, under whatever name or port it returns.</summary>
    public void AttachTo(Instance verified)
    {
        (Instance, _attachedTo) = (verified, verified.Identity);
        verified.Folders.NoteInUse(Place.Folder);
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

    public Task<Workload> GetWorkloadAsync() => RetryAsync(instance => instance.GetWorkloadAsync(Token));

    public Task<Workload> SearchForWorkAsync() => RetryAsync(instance => instance.SearchForWorkAsync(Token));

    public Task PauseAsync(TimeSpan pause) => WithinTimeAsync(Task.Delay(pause, Registry.Time, Token));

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
            var wasWaitingForAnswer = _outage?.Reason is null || timeUp is UnansweredException;
            if (wasWaitingForAnswer && Instance.Link.Liveness.IsAwake)
                throw new TooSlowException(Instance, UnansweredException.Explain(timeUp));
            throw new LinkLostException(Instance, _outage?.Reason ?? "it did not answer in time; its machine may be asleep");
        }
        catch (OpenCodeException failure)
        {
            throw new CallException($"{Instance.Name}: {failure.Explain()}");
        }
    }

    public void Dispose()
    {
        Events.Dispose();
        Clock.Dispose();
    }

    private async Task<T> RepeatAsync<T>(Func<Instance, Task<T>> step)
    {
        var began = Clock.Now;
        while (true)
        {
            try
            {
                var result = await step(Instance);
                _outage = null;
                Instance.ForgetFailure();
                return result;
            }
            catch (OpenCodeException failure) when (Outage.IsOne(failure, IsAttached))
            {
                _outage ??= new(IsAttached ? Clock.Now : await FindStartOfOutageAsync(), _callWaits, Timeouts);
                _outage.StartAgainIfLinkStood(failure, began, Instance.Link.Liveness.Silence, Clock.Now);
                began = await ReconnectAsync(_outage, failure);
            }
        }
    }

    /// <summary>
    /// An outage that began before this call has used up that much of its patience. The registry is read again, since the
    /// instance may have come back while the call waited for a lock.
    /// </summary>
    private async Task<TimeSpan> FindStartOfOutageAsync()
    {
        var fleet = await Registry.RefreshAsync(Token);
        var downFor = Registry.Time.GetUtcNow() - fleet.UnreachableSince(Instance.Endpoint);
        return Clock.Now - (downFor ?? TimeSpan.Zero);
    }

    /// <returns>When the check that got through began. The link has stood since then.</returns>
    private async Task<TimeSpan> ReconnectAsync(Outage outage, OpenCodeException failure)
    {
        if (failure.Fault == Fault.Late)
            Progress.Status($"an answer from {Instance.Name} is late; asking again");
        else if (outage.Reason is null)
            Progress.Status($"the link to {Instance.Name} is down; waiting for it");
        var pauses = new Backoff(TimeSpan.FromMilliseconds(20), TimeSpan.FromMilliseconds(250));
        while (true)
        {
            outage.Note(failure, Instance, IsAttached, Clock.Now);
            await Task.Delay(pauses.Next(), Registry.Time, Token);
            var (candidate, began) = (Instance, Clock.Now);
            try
            {
                candidate = await Reconnection.FindAsync(Registry, Instance, _attachedTo, began - outage.Since, Token);
                await Reconnection.VerifyAsync(candidate, _attachedTo, Token);
                Instance = candidate;
                if (IsAttached)
                    AttachTo(Instance);
                return began;
            }
            catch (OpenCodeException again) when (Outage.IsOne(again, IsAttached))
            {
                failure = again;
                outage.StartAgainIfLinkStood(failure, began, candidate.Link.Liveness.Silence, Clock.Now);
            }
        }
    }
}
