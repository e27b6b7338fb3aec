using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Does what a <see cref="TurnTracker"/> asks for, on a real link, until there is an outcome or time is up.</summary>
/// <param name="own">The prompt that this call sends, if it sends one.</param>
internal sealed class Follower(Tether tether, EventFeed feed, TurnTarget target, UnstartedPrompt? own)
{
    private const int MostRejectedLooks = 3;

    /// <summary>An accepted prompt is given this long to start, however short the wait.</summary>
    private static readonly TimeSpan ToStart = TimeSpan.FromSeconds(10);

    /// <summary>Prompts are normally stored well within this.</summary>
    private static readonly TimeSpan ToBeStored = TimeSpan.FromSeconds(3);

    private readonly TurnTracker _tracker = new(target, tether.Instance.TurnRules, tether.Progress);
    private readonly Lock _lock = new();
    private readonly Signal _changed = new(tether.Time);
    private OpenRequest? _request;
    private OpenCodeException? _sendFailure;
    private TimeSpan _handedOverAt = tether.Now;
    private TimeSpan _latestStart = tether.DeliveryTime;
    private bool _isRunning;
    private bool _hasHadLastLook;
    private bool _hasNotedSlowStart;
    private int _rejectedLooks;

    /// <summary>When to stop following, and say how things stand.</summary>
    private TimeSpan Deadline
    {
        get
        {
            if (_isRunning)
                return tether.Wait;
            var isAccepted = _tracker.Delivery.State == DeliveryState.Delivered;
            return isAccepted ? Earlier(_latestStart, Later(tether.Wait, _handedOverAt + ToStart)) : _latestStart;
        }
    }

    public async Task<Outcome> FollowAsync()
    {
        feed.Listener = Hear;
        Verdict? verdict = null;
        try
        {
            verdict = await ReachVerdictAsync();
        }
        finally
        {
            feed.Listener = null;
            await LetGoAsync(verdict);
        }

        lock (_lock)
        {
            return new(verdict, tether.Instance, _tracker.Delivery.State)
            {
                SessionId = target.SessionId,
                StartId = _tracker.StartId,
                Turn = _tracker.Turn,
                Reply = _tracker.Reply,
                Work = _tracker.Work,
            };
        }
    }

    private static TimeSpan Earlier(TimeSpan first, TimeSpan second) => first < second ? first : second;

    private static TimeSpan Later(TimeSpan first, TimeSpan second) => first > second ? first : second;

    private async Task<Verdict> ReachVerdictAsync()
    {
        try
        {
            return await tether.RetryAsync(FollowOnAsync);
        }
        catch (LinkLostException) when (_isRunning && !tether.IsDown && tether.Instance.Link.Silence < TimeSpan.FromSeconds(1))
        {
            // The last look is slow, but bytes are arriving.
            return new(OutcomeKind.StillRunning);
        }
        catch (LinkLostException lost)
        {
            return new(OutcomeKind.LinkLost, lost.Reason);
        }
        catch (CallException failure)
        {
            return new(OutcomeKind.Failed, $"the turn could not be followed. {failure.Message}");
        }
    }

    /// <param name="verdict">Null if the caller cancelled.</param>
    private async Task LetGoAsync(Verdict? verdict)
    {
        var state = _tracker.Delivery.State;
        var isWithOpenCode = !_isRunning && state is DeliveryState.InFlight or DeliveryState.Delivered;
        if (own is not null && isWithOpenCode && verdict is null or { MayStillStart: true })
        {
            own.Leave(state, () => _request?.HangUp());
            return;
        }

        await HangUpAsync();
        own?.Resolve(_tracker.Delivery.State);
    }

    private async Task<Verdict> FollowOnAsync(Instance instance)
    {
        try
        {
            var client = instance.Client;
            if (_tracker.Delivery.DependsOnPlugins && await client.MayDelayPromptsAsync(tether.Token))
                Update(_tracker.Delivery.NeverResend);
            while (true)
            {
                await feed.ListenAsync(client);
                if (_tracker.Delivery.ShouldSend && target is NewTurn turn)
                    _request = new(cancellation => SendAsync(client, turn, cancellation));
                await UntilLookIsDueAsync();
                if (await LookAsync(instance) is { } verdict)
                    return verdict;
                NoteSlowStart(client);
            }
        }
        catch (OpenCodeException)
        {
            feed.Dispose();
            await HangUpAsync();
            lock (_lock)
                _tracker.LinkBroke();
            throw;
        }
    }

    // This does not stop a turn that has started, and it leaves the delivery state final.
    private async Task HangUpAsync()
    {
        if (_request is { } request)
        {
            request.HangUp();
            await request.Ended;
        }

        (_request, _sendFailure) = (null, null);
    }

    private async Task SendAsync(IOpenCode client, NewTurn turn, CancellationToken cancellation)
    {
        _handedOverAt = tether.Now;
        Update(_tracker.Delivery.Sending);
        try
        {
            await client.PromptAsync(turn.Session, turn.Prompt, cancellation);
            Update(() =>
            {
                _handedOverAt = tether.Now;
                _tracker.Delivery.Arrived();
            });
        }
        catch (OpenCodeException failure) when (failure.Fault is Fault.Rejected or Fault.NotFound)
        {
            Update(() =>
            {
                _tracker.Delivery.Rejected(failure.Message);
                _tracker.Schedule.Now();
            });
        }
        catch (OpenCodeException failure)
        {
            Update(() =>
            {
                _tracker.Delivery.Failed(failure.NeverSent);
                _sendFailure = failure;
            });
        }
        catch (OperationCanceledException)
        {
            Update(() => _tracker.Delivery.Failed(neverSent: false));
        }

        // Once the call is over, the end of this request is the last news of its prompt. An accepted text may still be with a plugin.
        var isAcceptedText = turn.Prompt.Kind == PromptKind.Text && _tracker.Delivery.State == DeliveryState.Delivered;
        if (own is { IsBeingSent: false } && !isAcceptedText)
            own.Resolve(_tracker.Delivery.State);
    }

    private void NoteSlowStart(IOpenCode client)
    {
        if (_hasNotedSlowStart || _tracker.StartId is not null || tether.Now - _handedOverAt < ToBeStored || target is not NewTurn turn)
            return;
        _hasNotedSlowStart = true;
        tether.Progress.Status("it has not started yet; waiting for OpenCode");

        // Hanging up can cancel a command, so a process that ends with its call stays until the command has started.
        if (own is { CanOutliveCall: false } && _tracker.Delivery.State == DeliveryState.InFlight)
            tether.StopAt(_latestStart = Later(_latestStart, UnstartedPrompts.LongestExpected));

        if (turn.Prompt.Selection.Agent is { } agent && _tracker.Delivery.State == DeliveryState.Delivered)
            _ = CheckAgentExistsAsync(client, agent, tether.Token);
    }

    /// <summary>OpenCode 1.2 accepts a prompt for an agent that has been removed, and drops it without an error.</summary>
    private async Task CheckAgentExistsAsync(IOpenCode client, string agent, CancellationToken cancellation)
    {
        try
        {
            var catalog = await client.GetCatalogAsync(withCommands: false, cancellation);
            if (!catalog.AllAgents.Any(known => known.Name == agent))
                Update(() => _tracker.WillNotStart($"the session's agent {Words.Quote(agent)} no longer exists. Name another with agent"));
        }
        catch (Exception failure) when (failure is OpenCodeException or OperationCanceledException)
        {
            // The looks that go on meanwhile notice whatever is wrong with the link.
        }
    }

    private async Task UntilLookIsDueAsync()
    {
        while (true)
        {
            TimeSpan due;
            lock (_lock)
            {
                if (_sendFailure is { } failure)
                    throw failure;
                NoteStart();
                due = _hasHadLastLook ? _tracker.Schedule.Due : Earlier(_tracker.Schedule.Due, Deadline);
            }

            if (due <= tether.Now)
                return;
            await _changed.WaitAsync(due - tether.Now, tether.Token);
        }
    }

    private async Task<Verdict?> LookAsync(Instance instance)
    {
        (string? BackTo, int Expected) plan;
        lock (_lock)
        {
            _hasHadLastLook = tether.Now >= Deadline;
            plan = _tracker.BeginLook(tether.Now);
        }

        try
        {
            var history = new History(instance.Client, target.SessionId, plan.Expected);
            var (window, workload) = await Concurrently.Both(
                history.ReadAsync(Position.Newest, taken => taken[0].Id == plan.BackTo, tether.Token), instance.GetWorkloadAsync(expectRequests: false, tether.Token));
            tether.Reached();
            _rejectedLooks = 0;
            lock (_lock)
            {
                _tracker.EndLook(window.Messages, workload.Of(target.SessionId), tether.Now);
                NoteStart();
                return _tracker.Verdict ?? VerdictIfOutOfTime(instance);
            }
        }
        catch (OpenCodeException failure) when (failure.Fault is Fault.NotFound or Fault.Rejected && ++_rejectedLooks < MostRejectedLooks)
        {
            // A 404 may mean that another OpenCode took the port, so reconnect and verify.
            throw new OpenCodeException(Fault.Unreachable, failure.Message, failure);
        }
    }

    private Verdict? VerdictIfOutOfTime(Instance instance)
    {
        if (!_isRunning)
            return tether.Now >= Deadline && _tracker.Delivery.State != DeliveryState.NotSent ? _tracker.Delivery.Unstarted() : null;

        // An idle session with no verdict is about to have one, which is worth a moment more than "still running".
        if (_tracker.Work is not { IsBusy: true } work)
            return null;
        var untilRetry = work.Retry?.Next - instance.Link.RemoteNow ?? TimeSpan.Zero;
        return tether.Now >= tether.Wait || tether.Now + untilRetry > tether.Wait ? new(OutcomeKind.StillRunning) : null;
    }

    private void NoteStart()
    {
        if (_isRunning || !_tracker.HasStarted)
            return;
        (_isRunning, _hasHadLastLook) = (true, false);
        tether.StopAt(tether.Wait);
        own?.Resolve(DeliveryState.Delivered);
    }

    private void Hear(TurnEvent? heard)
    {
        lock (_lock)
        {
            var before = (_tracker.Schedule.Due, _tracker.HasStarted);
            if (heard is null)
                _tracker.Gap();
            else
                _tracker.Observe(heard, tether.Now);
            if (_tracker.Schedule.Due < before.Due || _tracker.HasStarted != before.HasStarted)
                _changed.Raise();
        }
    }

    private void Update(Action change)
    {
        lock (_lock)
            change();
        _changed.Raise();
    }
}
