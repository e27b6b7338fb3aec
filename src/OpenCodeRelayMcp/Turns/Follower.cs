using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Does what a <see cref="TurnTracker"/> asks for, on a real link, until there is an outcome or time is up.</summary>
/// <param name="started">Called once the turn shows as running.</param>
internal sealed class Follower(Tether tether, EventFeed feed, TurnTarget target, Action? started = null)
{
    private const int MostRejectedLooks = 3;

    private readonly TurnTracker _tracker = new(target, tether.Progress);
    private readonly Lock _lock = new();
    private readonly Signal _changed = new(tether.Time);
    private OpenCodeException? _sendFailure;
    private bool _isRunning;
    private bool _hasHadLastLook;
    private int _rejectedLooks;

    public async Task<Outcome> FollowAsync()
    {
        feed.Listener = Hear;
        Verdict verdict;
        try
        {
            verdict = await tether.RetryAsync(FollowOnAsync);
        }
        catch (LinkLostException) when (_isRunning && !tether.IsDown && tether.Instance.Link.Silence < TimeSpan.FromSeconds(1))
        {
            // The last look is slow, but bytes are arriving.
            verdict = new(OutcomeKind.StillRunning);
        }
        catch (LinkLostException lost)
        {
            verdict = new(OutcomeKind.LinkLost, lost.Reason);
        }
        catch (CallException failure)
        {
            verdict = new(OutcomeKind.Failed, $"the turn could not be followed. {failure.Message}");
        }

        feed.Listener = null;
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

    private async Task<Verdict> FollowOnAsync(Instance instance)
    {
        using var connection = CancellationTokenSource.CreateLinkedTokenSource(tether.Token);
        var sending = Task.CompletedTask;
        try
        {
            var client = instance.Client;

            // A cold OpenCode stores a prompt only once it has loaded what the catalog also waits for.
            if (_tracker.Delivery.State == DeliveryState.InDoubt && !client.IgnoresRepeatedPrompts)
                await client.GetCatalogAsync(tether.Token);
            while (true)
            {
                await feed.ListenAsync(client);
                if (_tracker.Delivery.ShouldSend && target is NewTurn turn)
                    sending = SendAsync(client, turn, connection.Token);
                await UntilLookIsDueAsync();
                if (await LookAsync(instance) is { } verdict)
                    return verdict;
            }
        }
        catch
        {
            feed.Dispose();
            lock (_lock)
                _tracker.LinkBroke();
            throw;
        }
        finally
        {
            // Hanging up does not stop a turn, and leaves the delivery state final.
            await connection.CancelAsync();
            await sending;
            _sendFailure = null;
        }
    }

    private async Task SendAsync(IOpenCode client, NewTurn turn, CancellationToken cancellation)
    {
        Update(_tracker.Delivery.Sending);
        try
        {
            await client.PromptAsync(turn.Session, turn.Prompt, cancellation);
            Update(_tracker.Delivery.Arrived);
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
                due = _tracker.Schedule.Due;
                NoteStart();
            }

            if (_isRunning && !_hasHadLastLook && tether.Wait < due)
                due = tether.Wait;
            if (due <= tether.Now)
                return;
            await _changed.WaitAsync(due - tether.Now, tether.Token);
        }
    }

    private async Task<Verdict?> LookAsync(Instance instance)
    {
        _hasHadLastLook = _isRunning && tether.Now >= tether.Wait;
        (string? BackTo, int Expected) plan;
        lock (_lock)
            plan = _tracker.BeginLook(tether.Now);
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
                return _tracker.Verdict ?? (IsNothingToWaitFor(instance) ? new(OutcomeKind.StillRunning) : null);
            }
        }
        catch (OpenCodeException failure) when (failure.Fault is Fault.NotFound or Fault.Rejected && ++_rejectedLooks < MostRejectedLooks)
        {
            // A stranger on the port would not know the session either.
            throw new OpenCodeException(Fault.Unreachable, failure.Message, failure);
        }
    }

    // An idle session with no verdict is about to have one, which is worth a moment more than "still running".
    private bool IsNothingToWaitFor(Instance instance) => _isRunning && _tracker.Work is { IsBusy: true } work
        && (tether.Now >= tether.Wait || work.Retry?.Next - instance.Link.RemoteNow > tether.Wait - tether.Now);

    private void NoteStart()
    {
        if (_isRunning || !_tracker.HasStarted)
            return;
        _isRunning = true;
        tether.StopAt(tether.Wait);
        started?.Invoke();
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
