using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <param name="reason">A clause that can follow the instance's name and a colon.</param>
internal sealed class LinkLostException(Instance instance, string reason) : CallException($"{instance.Name} is unreachable: {reason}.")
{
    public string Reason => reason;
}

/// <summary>One call's hold on an instance: it outlasts cuts, follows the tunnel to another port, and ends on time.</summary>
internal sealed class Tether : IDisposable
{
    /// <summary>A launcher needs 20 s to notice a silent link, and common clients give up at 60 s.</summary>
    private static readonly TimeSpan MidTurn = TimeSpan.FromSeconds(45);
    private static readonly TimeSpan ForSilence = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ForCut = TimeSpan.FromSeconds(5);

    private readonly InstanceRegistry _registry;
    private readonly CancellationToken _caller;
    private readonly CancellationTokenSource _stop;
    private readonly long _began;
    private Identity? _pinned;
    private TimeSpan? _downSince;
    private TimeSpan _patience;
    private OpenCodeException? _lastFailure;

    public Tether(InstanceRegistry registry, Instance instance, IProgressSink progress, TimeSpan wait, CancellationToken cancellation)
    {
        (_registry, Instance, Progress, Wait, _caller) = (registry, instance, progress, wait, cancellation);
        _began = Time.GetTimestamp();
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        StopAt(DeliveryTime);
        if ((instance.DepartedAt ?? (instance.Health as Failing)?.Since) is { } since)
            _downSince = since - Time.GetUtcNow();
    }

    public Instance Instance { get; private set; }

    public IProgressSink Progress { get; }

    /// <summary>How long the caller wants to wait for an outcome, from the start of the call.</summary>
    public TimeSpan Wait { get; }

    /// <summary>How long getting a prompt there may take, however short the wait.</summary>
    public TimeSpan DeliveryTime => Wait > MidTurn ? Wait : MidTurn;

    /// <summary>False for a call that has nothing to deliver or follow, and is better answered quickly.</summary>
    public bool OutlastsSilence { get; init; } = true;

    public TimeProvider Time => _registry.Time;

    public TimeSpan Now => Time.GetElapsedTime(_began);

    /// <summary>Fires when the caller cancels, and a little after the call's time is up.</summary>
    public CancellationToken Token => _stop.Token;

    public bool IsDown => _downSince is not null;

    /// <summary>Leaves time for one last look.</summary>
    public void StopAt(TimeSpan offset) => _stop.CancelAfter((offset > Now ? offset - Now : TimeSpan.Zero) + TimeSpan.FromSeconds(4));

    /// <summary>From here on only this very launch will do, under whatever name or port it returns.</summary>
    public void Pin(Instance instance) => (Instance, _pinned) = (instance, instance.Identity);

    public void Reached()
    {
        (_downSince, _patience, _lastFailure) = (null, TimeSpan.Zero, null);
        if (Instance.Health is Failing or Overdue)
            Instance.Health = null;
    }

    /// <summary>Runs a step that is safe to repeat until it gets through.</summary>
    public async Task<T> RetryAsync<T>(Func<Instance, Task<T>> step)
    {
        var attempts = RepeatAsync(step);
        await WithinTimeAsync(attempts);
        return await attempts;
    }

    /// <summary>Turns running out of time, and a fault that no retry will mend, into what the caller is told.</summary>
    public async Task WithinTimeAsync(Task work)
    {
        try
        {
            await work;
        }
        catch (OperationCanceledException) when (!_caller.IsCancellationRequested)
        {
            throw new LinkLostException(Instance, _lastFailure?.Message ?? "it did not answer in time; its machine may be asleep");
        }
        catch (OpenCodeException failure)
        {
            throw new CallException($"{Instance.Name}: {failure.Explain()}");
        }
    }

    public Task RetryAsync(Func<Instance, Task> step) => RetryAsync(async instance =>
    {
        await step(instance);
        return true;
    });

    public void Dispose() => _stop.Dispose();

    // Once a turn is under way, a stranger on the port is an outage too: the tunnel may return on another.
    private bool IsOutage(OpenCodeException failure) =>
        failure.IsLinkFault || failure.Fault == Fault.WrongInstance || (_pinned is not null && failure.Fault is Fault.Unauthorized or Fault.NotOpenCode);

    private async Task<T> RepeatAsync<T>(Func<Instance, Task<T>> step)
    {
        while (true)
        {
            try
            {
                var result = await step(Instance);
                Reached();
                return result;
            }
            catch (OpenCodeException failure) when (IsOutage(failure))
            {
                await RecoverAsync(failure);
            }
        }
    }

    private async Task RecoverAsync(OpenCodeException failure)
    {
        if (_lastFailure is null)
            Progress.Status($"the link to {Instance.Name} is down; waiting for it");
        _downSince ??= Now;
        for (var pause = TimeSpan.FromMilliseconds(20); ; pause = TimeSpan.FromMilliseconds(Math.Min(pause.TotalMilliseconds * 2, 250)))
        {
            _lastFailure = failure;
            var patience = _pinned is not null && OutlastsSilence ? MidTurn : failure.Fault == Fault.Silent && OutlastsSilence ? ForSilence : ForCut;
            _patience = patience > _patience ? patience : _patience;
            if (Now - _downSince > _patience || (failure.Fault == Fault.Silent && !OutlastsSilence))
                throw new LinkLostException(Instance, Now - _downSince > ForCut ? $"{failure.Message} (for {Words.Span(Now - _downSince.Value)} so far)" : failure.Message);
            await Task.Delay(pause, Time, Token);
            try
            {
                await ReattachAsync();
                return;
            }
            catch (OpenCodeException again) when (IsOutage(again))
            {
                failure = again;
            }
        }
    }

    private async Task ReattachAsync()
    {
        var fleet = await _registry.RefreshAsync(Token);
        var (same, namesake) = (fleet.FindLaunch(Instance.Endpoint), fleet.FindNamesake(Instance.Endpoint));
        if (_pinned is not null && same is null && namesake?.Endpoint.Fingerprint == _pinned.Fingerprint && Now - _downSince > ForCut)
            throw new LinkLostException(Instance, "its OpenCode was restarted, which ends any turn that was running");

        var candidate = (_pinned is null ? namesake : same) ?? throw new OpenCodeException(Fault.Unreachable, "it disconnected from its relay");
        using var brief = CancellationTokenSource.CreateLinkedTokenSource(Token);
        brief.CancelAfter(TimeSpan.FromSeconds(5));
        try
        {
            await candidate.VerifyAsync(brief.Token);
        }
        catch (OperationCanceledException) when (!Token.IsCancellationRequested)
        {
            candidate.Link.DropConnections();
            throw new OpenCodeException(Fault.Silent, "it does not answer; its machine may be asleep");
        }

        if (_pinned is not null && candidate.Identity != _pinned && !await candidate.Client.HadFingerprintAsync(_pinned.Fingerprint, Token))
            throw new OpenCodeException(Fault.WrongInstance, "another OpenCode answers in its place");
        Instance = candidate;
        _pinned = _pinned is null ? null : candidate.Identity;
    }
}
