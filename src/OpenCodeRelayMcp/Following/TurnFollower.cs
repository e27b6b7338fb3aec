using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>Sends and looks whenever a <see cref="TurnTracker"/> says so, until there is an outcome or time is up.</summary>
internal sealed class TurnFollower
{
    private const int MostRejectedLooks = 3;

    /// <summary>Prompts are normally stored well within this.</summary>
    private static readonly TimeSpan ToBeStored = TimeSpan.FromSeconds(3);

    private readonly InstanceConnection _connection;
    private readonly string _sessionId;
    private readonly SharedTracker _tracker;
    private readonly PromptRequest? _prompt;
    private readonly UnstartedPrompt? _own;
    private TimeSpan _latestStart;
    private bool _isRunning;
    private bool _hasHadLastLook;
    private bool _isWindingDown;
    private bool _hasNotedSlowStart;
    private bool _hasToldOfDelivery;
    private bool _hasAskedForPlugins;
    private int _rejectedLooks;

    /// <param name="own">The prompt that this call sends, if it sends one.</param>
    public TurnFollower(InstanceConnection connection, TurnTarget target, UnstartedPrompt? own = null)
    {
        _connection = connection;
        _sessionId = target.SessionId;
        _tracker = new(new TurnTracker(target, connection.Instance.TurnRules, connection.Progress, connection.Timeouts), connection.Registry.Time);
        _prompt = target is NewTurn turn ? new(connection, _tracker, turn, own) : null;
        _own = own;
        _latestStart = connection.Clock.DeliveryTime;
    }

    private TimeSpan Now => _connection.Clock.Now;

    private bool IsHeld => _tracker.Use(locked => locked.Held is not null);

    /// <summary>When to stop following, and say how things stand.</summary>
    private TimeSpan Deadline
    {
        get
        {
            if (_isRunning || IsHeld)
                return _connection.Clock.Wait;
            if (_prompt is null || _tracker.Delivery != DeliveryState.Delivered)
                return _latestStart;
            var toStart = _connection.Timeouts.Start + _tracker.Use(locked => locked.Delivery.ToPrepare);
            return Durations.Min(_latestStart, Durations.Max(_connection.Clock.Wait, _prompt.HandedOverAt + toStart));
        }
    }

    public async Task<Outcome> FollowAsync()
    {
        _connection.Events.Listener = heard => _tracker.Hear(heard, Now);
        Verdict? verdict = null;
        try
        {
            verdict = await ReachVerdictAsync();
        }
        finally
        {
            _connection.Events.Listener = null;

            // There is no verdict if the caller cancelled.
            var mayStillStart = !_isRunning && verdict is null or { MayStillStart: true };
            if (_prompt is not null)
                await _prompt.EndCallAsync(mayStillStart);
        }

        var delivery = verdict.WasWithdrawn ? DeliveryState.NotSent : _tracker.Delivery;
        return _tracker.Use(locked => new Outcome(verdict, _connection.Instance, delivery)
        {
            SessionId = _sessionId,
            StartId = locked.StartId,
            Turn = locked.Turn,
            Reply = locked.Reply,
            Work = locked.Work,
            Placement = locked.Placement,
            OwnMark = locked.OwnMark,
            Held = locked.Held,
            HasGoneOn = locked.HasGoneOn,
        });
    }

    private async Task<Verdict> ReachVerdictAsync()
    {
        try
        {
            Verdict? verdict = null;
            while (verdict is null)
                verdict = await _connection.RetryAsync(SendAndLookAsync);
            return verdict;
        }
        catch (TooSlowException slow) when (_isRunning || IsHeld)
        {
            return new(OutcomeKind.StillRunning, slow.Reason);
        }
        catch (TooSlowException) when (_prompt is not null && _tracker.Delivery != DeliveryState.NotSent)
        {
            return _tracker.Use(locked => locked.Delivery.Unstarted());
        }
        catch (LinkLostException lost)
        {
            return lost.Verdict;
        }
        catch (CallException failure)
        {
            return new(OutcomeKind.Failed, $"the turn could not be followed. {failure.Message}");
        }
    }

    private async Task<Verdict?> SendAndLookAsync(Instance instance)
    {
        try
        {
            var client = _connection.Client;
            if (!_hasAskedForPlugins && _tracker.Use(locked => locked.Delivery.DependsOnPlugins))
            {
                if (await client.MayDelayPromptsAsync(_connection.Token))
                    _tracker.Change(locked => locked.Delivery.NeverResend());
                _hasAskedForPlugins = true;
            }

            await _connection.Events.ListenAsync(client);
            _prompt?.SendIfDue(client);
            await UntilLookIsDueAsync();
            var verdict = await LookAsync(instance);
            if (verdict is null)
                NoteSlowStart(client);
            return verdict;
        }
        catch (OpenCodeException)
        {
            _hasAskedForPlugins = false;
            _connection.Events.StopListening();
            if (_prompt is not null)
                await _prompt.HangUpAsync();
            _tracker.Change(locked => locked.LinkBroke());
            throw;
        }
    }

    private async Task UntilLookIsDueAsync()
    {
        while (true)
        {
            _prompt?.ThrowIfLinkFailed();
            NoteStart();
            var due = _tracker.Use(locked => locked.Schedule.Due);
            if (!_hasHadLastLook)
                due = Durations.Min(due, Deadline);
            if (due <= Now)
                return;
            await _tracker.WaitForChangeAsync(due - Now, _connection.Token);
        }
    }

    private async Task<Verdict?> LookAsync(Instance instance)
    {
        _hasHadLastLook = Now >= Deadline;
        var (backTo, expectedCount) = _tracker.Use(locked => locked.BeginLook(Now, isLate: _hasHadLastLook));
        try
        {
            var history = new MessageHistory(instance.Client, _sessionId, expectedCount);
            var (window, workload, held) = await Concurrently.All(
                history.ReadAsync(Position.Newest, taken => taken[0].Id == backTo, _connection.Token),
                instance.GetWorkloadAsync(_connection.Token),
                ListHeldIfNeededAsync(instance));
            _rejectedLooks = 0;
            return _tracker.Use(locked =>
            {
                locked.EndLook(window.Messages, workload.Of(_sessionId), Now, held);
                NoteStart();
                var goesOn = locked.Verdict is { Kind: OutcomeKind.Waiting } && _connection.Progress.WaitsOutRequests;
                return (goesOn ? null : locked.Verdict) ?? VerdictIfOutOfTime(locked, instance);
            });
        }
        catch (OpenCodeException failure) when (failure.IsRefusal)
        {
            if (++_rejectedLooks >= MostRejectedLooks)
                throw;

            // A 404 may mean that another OpenCode took the port, so reconnect and verify.
            throw new OpenCodeException(Fault.Unreachable, failure.Message, failure);
        }
    }

    private async Task<IReadOnlyList<HeldPrompt>> ListHeldIfNeededAsync(Instance instance) =>
        _tracker.Use(locked => locked.MayBeHeld) ? await instance.Client.ListHeldPromptsAsync(_sessionId, _connection.Token) : [];

    private Verdict? VerdictIfOutOfTime(TurnTracker locked, Instance instance)
    {
        if (!_isRunning && locked.Held is null)
        {
            var isOverdue = Now >= Deadline && locked.Delivery.State != DeliveryState.NotSent;
            return isOverdue ? locked.Delivery.Unstarted() : null;
        }

        // An idle session with no verdict is about to have one, which is worth a moment more than "still running".
        if (locked.Work is not { IsBusy: true } work)
        {
            AllowForWindingDown();
            return null;
        }

        var untilRetry = work.Retry?.Next - instance.Link.RemoteNow ?? TimeSpan.Zero;
        var isOutOfTime = Now >= _connection.Clock.Wait || Now + untilRetry > _connection.Clock.Wait;
        return isOutOfTime ? new(OutcomeKind.StillRunning) : null;
    }

    /// <summary>The observer needs some seconds of idleness, and the look after those still needs its own time. That is granted once.</summary>
    private void AllowForWindingDown()
    {
        if (_isWindingDown || Now < _connection.Clock.Wait)
            return;
        _isWindingDown = true;
        _connection.Clock.StopAt(Now + SessionObserver.ToWindDown);
    }

    private void NoteStart()
    {
        // Other calls can see a prompt that OpenCode holds.
        if (IsHeld)
            NoteDelivered();
        if (_isRunning || !_tracker.Use(locked => locked.HasStarted))
            return;
        _isRunning = true;
        _hasHadLastLook = false;
        _connection.Clock.StopAt(_connection.Clock.Wait);
        NoteDelivered();
    }

    private void NoteDelivered()
    {
        _own?.Resolve(DeliveryState.Delivered);
        if (!_hasToldOfDelivery)
            _connection.Progress.Delivered(_sessionId);
        _hasToldOfDelivery = true;
    }

    private void NoteSlowStart(IOpenCode client)
    {
        if (_prompt is null || _hasNotedSlowStart)
            return;
        var isStored = _tracker.Use(locked => locked.StartId is not null || locked.Held is not null);
        if (isStored || Now - _prompt.HandedOverAt < ToBeStored)
            return;
        _hasNotedSlowStart = true;
        _connection.Progress.Status("it has not started yet; waiting for OpenCode");

        // Hanging up can cancel a command, so a process that ends with its call stays until the command has started.
        if (_own is { CanOutliveCall: false } && _tracker.Delivery == DeliveryState.InFlight)
        {
            _latestStart = Durations.Max(_latestStart, UnstartedPrompts.LongestExpected);
            _connection.Clock.StopAt(_latestStart);
        }

        if (_tracker.Delivery == DeliveryState.Delivered)
            _ = _prompt.CheckAgentExistsAsync(client);
    }
}
