using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Monitoring;

/// <summary>Finds each turn of one session that has ended, and asks <see cref="TurnJudge"/> how.</summary>
/// <param name="since">Turns that had ended by then are old. By the clock of OpenCode's machine.</param>
internal sealed class SessionMonitor(Session session, DateTimeOffset since, Announcements announcements, TimeProvider time)
{
    private const int PageSize = 4;

    /// <summary>A session goes idle a moment before its last message is final.</summary>
    private static readonly TimeSpan ToSettle = TimeSpan.FromSeconds(3);

    private readonly List<Alert> _heldForSubagents = [];
    private IReadOnlyList<string> _awaitedSubagents = [];
    private DateTimeOffset _doneUpTo = since > session.Created ? since : session.Created;
    private string? _newestSeenId;
    private long? _unendedSince;
    private bool _mayHaveNews = true;
    private bool _awaitsStart;
    private bool _ranHere;
    private bool _owesOutcome;

    /// <summary>When the prompt came whose turn handed its work to subagents in the background.</summary>
    private DateTimeOffset? _workBegan;

    public Session Session { get; private set; } = session;

    /// <summary>As last seen.</summary>
    public bool IsRunning { get; private set; }

    /// <summary>Nothing is running, and another check will shortly tell why.</summary>
    public bool IsSettling => _unendedSince is not null;

    public bool NeedsCheck => _mayHaveNews || _awaitsStart || IsRunning || IsSettling;

    public void NoteChanged(Session changed)
    {
        Session = changed;
        _mayHaveNews = true;
    }

    /// <summary>The stream showed it at work, which a look may have been too late for.</summary>
    public void NoteRanHere()
    {
        _ranHere = true;
        _mayHaveNews = true;
    }

    /// <summary>The person was told that its link is lost, so its outcome is news however short the turn was.</summary>
    public void NoteLinkLost() => _owesOutcome = true;

    public async Task CheckAsync(Instance instance, Work work, CancellationToken cancellation)
    {
        _ranHere |= work.IsBusy;
        var history = new MessageHistory(instance.Client, Session.Id, PageSize);
        if (!work.IsBusy || await MayHaveBegunAnotherTurnAsync(history, cancellation))
            Judge(instance, await ReadNewTurnsAsync(history, instance.TurnRules, cancellation), work);
        else
            _unendedSince = null;

        if (!work.Subagents.Intersect(_awaitedSubagents).Any())
        {
            _heldForSubagents.ForEach(announcements.Add);
            _heldForSubagents.Clear();
        }

        IsRunning = work.IsAnythingRunning;
        _mayHaveNews = false;
    }

    /// <summary>A queued prompt follows the turn before it with no idle moment between.</summary>
    private async Task<bool> MayHaveBegunAnotherTurnAsync(MessageHistory history, CancellationToken cancellation)
    {
        if (_newestSeenId is null)
            return true;
        var added = (await history.ReadAsync(Position.Newest, taken => taken[0].Id == _newestSeenId, cancellation)).Messages;
        if (added.Skip(1).Any(message => message.Kind is not (MessageKind.Reply or MessageKind.Notice)))
            return true;
        _newestSeenId = added is [.., var newest] ? newest.Id : null;
        return false;
    }

    /// <returns>Oldest first.</returns>
    private async Task<List<Turn>> ReadNewTurnsAsync(MessageHistory history, ITurnRules rules, CancellationToken cancellation)
    {
        var window = await history.ReadAsync(Position.Newest, taken => IsOldStep(taken[0]), cancellation);

        // The window starts with the last step of an old turn, unless that turn was running when the watch began.
        var first = new Transcript(rules, window.Messages).Turns.FirstOrDefault();
        if (window.Older is not null && first is not null && IsNew(first))
            window = await history.ReadTurnsAsync(Position.Newest, taken => taken[0].Created <= _doneUpTo, cancellation);
        _newestSeenId = window.Messages is [.., var newest] ? newest.Id : null;
        return [.. new Transcript(rules, window.Messages).Turns];

        bool IsOldStep(Message message) => message.Kind == MessageKind.Reply && message.Created <= _doneUpTo;
    }

    // A reply that broke off long ago can be given a time of completion at the next prompt.
    private bool IsNew(Turn turn) =>
        turn.Messages.Any(message => message.Kind != MessageKind.Notice && message.Created > _doneUpTo)
        || (turn.HasEnded && turn.LastMoved > _doneUpTo);

    private void Judge(Instance instance, List<Turn> turns, Work work)
    {
        // A turn that is running is news when it ends, however long ago it last moved.
        if (work.IsBusy && turns is [.., { HasEnded: false, IsClosed: false } running] && !IsNew(running))
            _doneUpTo = running.Start.Created.AddTicks(-1);

        var unendedSince = _unendedSince;
        _unendedSince = null;
        _awaitsStart = false;
        foreach (var turn in turns.FindAll(IsNew))
        {
            var isOver = turn.IsClosed || (!work.IsBusy && turn.HasEnded);
            if (!isOver && work.IsBusy)
                return;
            if (!isOver && time.GetElapsedTime(unendedSince ??= time.GetTimestamp()) < ToSettle)
            {
                _unendedSince = unendedSince;
                return;
            }

            // Another OpenCode may be running it, or it may have yet to begin.
            if (!isOver && !_ranHere)
            {
                _awaitsStart = turn.Replies.Count == 0 && instance.Link.RemoteNow - turn.Start.Created < UnstartedPrompts.LongestExpected;
                return;
            }

            Conclude(instance, turn, work);
        }

        _ranHere = work.IsBusy;
    }

    private void Conclude(Instance instance, Turn turn, Work work)
    {
        _doneUpTo = turn.LastMoved;
        var verdict = TurnJudge.Conclude(turn, _ranHere);
        var began = turn.Start.Kind == MessageKind.Prompt ? turn.Start.Created : _workBegan ?? turn.Start.Created;
        var hasSubagentsLeft = !work.IsBusy && work.Subagents.Count > 0;
        var duration = turn.LastMoved - began;
        var isFailure = verdict.Kind == OutcomeKind.Failed;
        var isDue = isFailure || _owesOutcome || duration >= announcements.Threshold;
        _workBegan = hasSubagentsLeft && !isDue ? began : null;
        _owesOutcome = false;
        _ranHere = work.IsBusy;

        // Plugins store prompts that call for no reply.
        var neverRan = turn is { IsClosed: true, HasEnded: false, Replies: [] };
        if (!isDue || neverRan)
            return;
        var alert = new Alert(isFailure ? AlertKind.Failed : AlertKind.Finished, $"{Session.Id} {turn.Start.Id}", instance.Name, duration)
        {
            Session = Session,
            Worktree = instance.Folders.WorktreeAt(Session.Directory),
            Verdict = verdict,
            Reply = ReplyText.Of(turn),
        };
        if (isFailure || !hasSubagentsLeft)
        {
            announcements.Add(alert);
            return;
        }

        _heldForSubagents.Add(alert);
        _awaitedSubagents = work.Subagents;
    }
}
