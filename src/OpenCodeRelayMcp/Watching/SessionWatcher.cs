using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Watching;

/// <summary>Shows each new turn of one session to a <see cref="SessionObserver"/>, and announces those that are worth it.</summary>
/// <param name="since">Turns that had ended by then are old. By the clock of OpenCode's machine.</param>
internal sealed class SessionWatcher(Session session, DateTimeOffset since, Announcements announcements, InstanceRegistry registry)
{
    private readonly NewTurns _turns = new(session.Id, since > session.Created ? since : session.Created);
    private readonly List<Alert> _heldForSubagents = [];
    private IReadOnlyList<string> _awaitedSubagents = [];
    private SessionObserver _observer = new(registry.Timeouts);
    private RetrySpell? _retries;
    private bool _mayHaveNews = true;
    private bool _owesOutcome;

    /// <summary>When the prompt came whose turn handed its work to subagents in the background.</summary>
    private DateTimeOffset? _workBegan;

    public Session Session { get; private set; } = session;

    /// <summary>As last seen.</summary>
    public bool IsRunning { get; private set; }

    public TimeSpan? LookAgainIn => _observer.LookAgainIn;

    public bool NeedsCheck => _mayHaveNews || IsRunning;

    private TimeSpan Now => registry.Time.GetElapsedTime(0);

    public void NoteChanged(Session changed)
    {
        Session = changed;
        _mayHaveNews = true;
    }

    /// <summary>The stream showed it at work, which a look may have been too late for.</summary>
    public void Hear(TurnEvent? heard)
    {
        _observer.Hear(heard);
        _observer.RanHere |= heard is not null;
        _mayHaveNews |= heard is not null;
    }

    /// <summary>The person was told that its link is lost, so its outcome is news however short the turn was.</summary>
    public void NoteLinkLost() => _owesOutcome = true;

    public async Task CheckAsync(Instance instance, Work work, CancellationToken cancellation)
    {
        if (!NeedsCheck && !work.IsAnythingRunning)
            return;

        // All of this holds if a request fails, so that the next look does it again.
        _mayHaveNews = true;
        IsRunning |= work.IsAnythingRunning;
        _observer.RanHere |= work.IsBusy;

        var look = new Look(Now);
        var turns = await _turns.ReadAsync(instance, work.IsBusy, cancellation);

        // The status is older than the messages, so it may not show what that turn has left running in the background.
        if (turns is [.., { IsClosed: true } latest] && latest.Tools.Any())
            work = (await instance.GetWorkloadAsync(cancellation)).Of(Session.Id);
        var hasOpenTurn = Judge(instance, turns, work, look);
        if (!work.Subagents.Intersect(_awaitedSubagents).Any())
        {
            _heldForSubagents.ForEach(announcements.Add);
            _heldForSubagents.Clear();
        }

        if (work.Retry is { } retry)
            await AnnounceIfStalledAsync(instance, retry, cancellation);
        (IsRunning, _mayHaveNews) = (work.IsAnythingRunning, hasOpenTurn);
    }

    private DateTimeOffset NowOn(Instance instance) => registry.Time.GetUtcNow() + instance.Link.ClockOffset;

    /// <returns>Whether a turn is left that may yet end, with no event to say so.</returns>
    private bool Judge(Instance instance, List<Turn> turns, Work work, Look look)
    {
        foreach (var turn in turns)
        {
            var verdict = _observer.Judge(turn, work, look, Now);
            if (verdict is null or { Kind: OutcomeKind.Waiting })
                return true;

            // Another OpenCode may be running it, or it may have yet to begin.
            if (verdict.MayRunElsewhere)
                return NowOn(instance) - turn.LastMoved < UnstartedPrompts.LongestExpected;
            Announce(instance, turn, verdict, work);
            _turns.NoteDone(turn);
            _observer = new(registry.Timeouts) { RanHere = work.IsBusy };
        }

        // What was heard while nothing was left to judge must not be held against the next turn.
        if (!work.IsBusy)
            _observer = new(registry.Timeouts);
        _observer.ForgetIdleTime();
        return false;
    }

    private void Announce(Instance instance, Turn turn, Verdict verdict, Work work)
    {
        var began = turn.Start.Kind == MessageKind.Prompt ? turn.Start.Created : _workBegan ?? turn.Start.Created;
        var hasSubagentsLeft = !work.IsBusy && work.Subagents.Count > 0;
        var duration = turn.LastMoved - began;
        var isFailure = verdict.Kind == OutcomeKind.Failed;
        var isDue = isFailure || _owesOutcome || duration >= announcements.Threshold;
        _workBegan = hasSubagentsLeft && !isDue ? began : null;
        _owesOutcome = false;

        // Plugins store prompts that call for no reply.
        var neverRan = turn is { IsClosed: true, HasEnded: false, Replies: [] };
        if (!isDue || neverRan)
            return;
        var kind = isFailure ? AlertKind.Failed : AlertKind.Finished;
        var alert = AlertOf(kind, turn.Start.Id, instance, duration, verdict) with { Reply = ReplyText.Of(turn) };
        if (isFailure || !hasSubagentsLeft)
        {
            announcements.Add(alert);
            return;
        }

        _heldForSubagents.Add(alert);
        _awaitedSubagents = work.Subagents;
    }

    private async Task AnnounceIfStalledAsync(Instance instance, Retry retry, CancellationToken cancellation)
    {
        var now = NowOn(instance);
        if (_retries is null || _retries.Latest != retry)
        {
            // A turn that has finished a tool call since the last retry has made progress, and can stall anew.
            var turn = await new MessageHistory(instance.Client, Session.Id, pageSize: 10).LatestTurnAsync(Position.Newest, cancellation);
            var step = $"{turn?.Start.Id} {turn?.Tools.Count(tool => tool.Status == ToolStatus.Done)}";
            _retries = new(step, _retries?.Step == step ? _retries.Began : now, retry);
        }

        if (!_retries.HasStalled(now))
            return;
        var alert = AlertOf(AlertKind.Stalled, _retries.Step, instance, now - _retries.Began, new(OutcomeKind.StillRunning, retry.Reason));
        announcements.Add(alert with { NextAttemptIn = Durations.Max(retry.Next - now, TimeSpan.Zero) });
        _owesOutcome = true;
    }

    private Alert AlertOf(AlertKind kind, string subject, Instance instance, TimeSpan duration, Verdict verdict) =>
        new(kind, $"{Session.Id} {subject}", instance.Name, duration)
        {
            Session = Session,
            Worktree = instance.Folders.WorktreeAt(Session.Directory),
            Verdict = verdict,
        };
}
