using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>
/// The state machine that follows one turn. It has no socket and no clock: it is told of events, looks and
/// faults. Events only feed progress and prompt a look; what is stored decides. Not thread-safe.
/// </summary>
internal sealed class TurnTracker
{
    private readonly TurnTarget _target;
    private readonly ITurnRules _rules;
    private readonly IProgressSink _progress;
    private readonly ReplyText _text;
    private readonly SessionObserver _observer;
    private readonly HeldPromptJudge? _heldJudge;
    private readonly List<Message> _stored = [];
    private readonly RecentMap<string, bool> _eventIds = new(10_000);
    private readonly HashSet<string> _announced = [];
    private readonly HashSet<string> _repliesHeardOf = [];

    /// <summary>How many of the stored messages, from the oldest, can no longer change. Looks do not read those again.</summary>
    private int _finalCount;
    private bool _sawBusy;
    private bool _heardIdle;
    private bool _wasSentBeforeLook;
    private Look _look;

    public TurnTracker(TurnTarget target, ITurnRules rules, IProgressSink progress, Timeouts timeouts)
    {
        _target = target;
        _rules = rules;
        _progress = progress;
        _text = new(progress);
        _observer = new(timeouts)
        {
            MayStartNoTurn = target is NewTurn { Prompt.Kind: PromptKind.Command },
            RanHere = target is NewTurn or StoredTurn { WasSeenRunning: true },
        };
        StartId = (target as StoredTurn)?.StartId;
        Delivery = target switch
        {
            NewTurn turn => new(turn.Resend, timeouts, turn.Delivery) { ToPrepare = turn.Prompt.Files.Count > 0 ? timeouts.Prepare : default },
            _ => new(Resend.Never, timeouts, DeliveryState.Delivered),
        };
        _heldJudge = target is NewTurn { MayBeHeld: true } ? new() : null;
        _sawBusy = target is StoredTurn or NewTurn { MayBePassedOver: true } or NewTurn { Prompt.Placement: Placement.Steer };

        // A turn that this call does not start may have streamed text before anyone listened.
        if (!Delivery.ShouldSend)
            EventsMayBeLost();
    }

    public Delivery Delivery { get; }

    public LookSchedule Schedule { get; } = new();

    public string? StartId { get; private set; }

    public Turn? Turn { get; private set; }

    public Work? Work { get; private set; }

    public Verdict? Verdict { get; private set; }

    /// <summary>The prompt, if the last look found OpenCode holding it.</summary>
    public HeldPrompt? Held { get; private set; }

    /// <summary>Whether the next look must also ask what OpenCode holds.</summary>
    public bool MayBeHeld => _heldJudge is not null && Turn is null;

    public Placement Placement => (_target as NewTurn)?.Prompt.Placement ?? Placement.Idle;

    public string? OwnMark => (_target as NewTurn)?.Prompt.Mark;

    public bool HasGoneOn => Turn is { IsClosed: true } turn
        && _stored.SkipWhile(message => message.Id != turn.Messages[^1].Id).Skip(1).Any(message => message.Kind == MessageKind.Prompt);

    public bool HasStarted => StartId is not null && (_sawBusy || Turn is { Replies.Count: > 0 });

    /// <summary>
    /// A finished turn has stored all its text. For any other, streamed text fills in, since an abort can lose it.
    /// </summary>
    public string Reply =>
        Verdict?.Kind == OutcomeKind.Finished && Turn is { } turn ? ReplyText.Of(turn) : _text.WithUnstored();

    public void Observe(TurnEvent heard, TimeSpan now)
    {
        if (heard.SessionId != _target.SessionId)
        {
            // It may be a subagent's, and only a look can tell.
            if (heard is StateChanged && HasStarted)
                Schedule.LookSoon();
            return;
        }

        if (heard.EventId is { } id && !_eventIds.Set(id, true))
            return;
        Schedule.Heard(now);
        Apply(heard);
        _text.PassOnNewText();
    }

    public void EventsMayBeLost()
    {
        _heardIdle = false;
        _text.EventsMayBeLost();
        Schedule.LookNow();
    }

    /// <summary>OpenCode will drop the prompt without saying so.</summary>
    public void WillNotStart(string reason) => _observer.Error ??= reason;

    public void LinkBroke()
    {
        EventsMayBeLost();
        Delivery.LinkBroke();
        _observer.LinkBroke();
        _heldJudge?.StartOver();
    }

    /// <returns>How far back the look must read, and how many messages that is likely to be.</returns>
    public (string? BackTo, int Expected) BeginLook(TimeSpan now, bool isLate = false)
    {
        _wasSentBeforeLook = Delivery.State != DeliveryState.InFlight || Delivery.Rejection is not null;
        _look = new(now, HasStarted, HadStopped: HasStarted && _heardIdle, isLate);
        Schedule.Looking(now);
        var expected = _repliesHeardOf.Count + 2;
        _repliesHeardOf.Clear();
        if (_finalCount > 0)
            return (_stored[_finalCount - 1].Id, expected);
        return ((_target as NewTurn)?.AfterId ?? (_target as StoredTurn)?.StartId, expected);
    }

    /// <param name="messages">Oldest first, from the one that <see cref="BeginLook"/> named, or from the session's first.</param>
    public void EndLook(IReadOnlyList<Message> messages, Work work, TimeSpan now, IReadOnlyList<HeldPrompt>? held = null)
    {
        Store(messages);
        Work = work;
        Turn = FindTurn();
        Held = Turn is null ? held?.FirstOrDefault(prompt => prompt.Mark == OwnMark) : null;
        if (Held is not null)
            Delivery.Arrived();
        if (Turn is { } turn)
        {
            StartId = turn.Start.Id;
            _sawBusy |= work.IsBusy;
            Delivery.Arrived();
            _text.Merge(turn);
            _text.PassOnNewText();
            foreach (var call in turn.Tools.Where(call => call.Subject.Length > 0 && call.Status == ToolStatus.Running))
                Announce(call);
            if (work.Retry is { } retry && _announced.Add($"retry {retry.Next:O}"))
                _progress.Status($"retrying, attempt {retry.Attempt}: {retry.Reason.OneLine()}");
        }

        _observer.Error ??= Delivery.Rejection;
        if (_wasSentBeforeLook || Turn is not null || Held is not null)
            Verdict = Judge(work, now);
        var isWindingDown = Turn is { HasEnded: true } || (!work.IsBusy && Delivery.State != DeliveryState.InFlight);
        var isMissing = MayBeHeld && Held is null;
        Schedule.Looked(now, isWindingDown || isMissing || Delivery.State == DeliveryState.InDoubt);
    }

    private Verdict? Judge(Work work, TimeSpan now)
    {
        if (Delivery.State != DeliveryState.Delivered)
            return Delivery.NotFound(_look.At, now, work.IsBusy && Placement == Placement.Idle);
        if (_heldJudge is not null && Turn is null)
            return _heldJudge.Judge(Held is not null, work, _look, now);
        return _observer.Judge(Turn, work, _look, now);
    }

    private void Apply(TurnEvent heard)
    {
        // While the prompt is held, an error is the running turn's.
        if (!MayBeHeld)
            _observer.Hear(heard);
        switch (heard)
        {
            case PromptStored stored when stored.Mark == OwnMark:
                NoteStored(stored);
                break;
            case SessionBusy:
                _sawBusy = true;
                _heardIdle = false;
                break;
            case SessionIdle:
                _heardIdle = true;
                Schedule.LookNow();
                break;
            case ReplyStarted reply:
                NoteReply(reply);
                break;
            case TextStarted started:
                _text.Started(started.MessageId, started.PartId);
                break;
            case TextDelta delta:
                _text.Delta(delta.MessageId, delta.PartId, delta.Text);
                break;
            case TextEnded ended:
                _text.Ended(ended.MessageId, ended.PartId, ended.Text);
                break;
            case ToolStarted tool when _text.Owns(tool.MessageId):
                Announce(tool.Call);
                break;
            case ErrorRaised or StateChanged:
                Schedule.LookNow();
                break;
        }
    }

    private void NoteStored(PromptStored stored)
    {
        Delivery.Arrived();

        // Only a look can tell which turn a steered prompt has become part of.
        if (Placement != Placement.Steer)
            StartId ??= stored.MessageId;
        if (Placement != Placement.Idle)
            Schedule.LookNow();
    }

    private void NoteReply(ReplyStarted reply)
    {
        var isNew = _repliesHeardOf.Add(reply.MessageId) && !_text.Owns(reply.MessageId);
        if (!isNew)
            return;

        // Its text is passed on only once it is known to belong to this turn, which may take a look.
        var answersThisTurn = reply.PromptId is { } answered && (answered == StartId || Turn?.Holds(answered) == true);
        if (answersThisTurn)
            _text.Claim(reply.MessageId);
        else
            Schedule.LookNow();
    }

    private void Announce(ToolPart call)
    {
        if (_announced.Add($"{call.Id} {call.Subject}"))
            _progress.Status($"{call.Name}: {call.Subject}".OneLine(160));
    }

    private void Store(IReadOnlyList<Message> messages)
    {
        var replacedFrom = messages is [var oldest, ..] ? _stored.FindIndex(message => message.Id == oldest.Id) : -1;
        var kept = Math.Max(0, replacedFrom);
        _stored.RemoveRange(kept, _stored.Count - kept);
        _stored.AddRange(messages);

        // Undone messages stay listed until the new prompt is stored, so nothing is final before that.
        var start = Placement == Placement.Idle ? FindStart() : Math.Max(0, FindStart());
        _finalCount = start < 0 ? 0 : start + _stored.Skip(start).TakeWhile(message => message.Completed).Count();
    }

    private Turn? FindTurn()
    {
        var start = FindStart();
        return start < 0 ? null : new Transcript(_rules, _stored).At(start);
    }

    /// <returns>-1 while the turn's first message is not stored.</returns>
    private int FindStart()
    {
        var prompt = (_target as NewTurn)?.Prompt;
        if (prompt?.Kind == PromptKind.Text)
        {
            var own = _stored.FindIndex(message => message.Mark == prompt.Mark);
            return Placement == Placement.Steer ? new Transcript(_rules, _stored).StartOfTurnAt(own) : own;
        }

        if (prompt is null || StartId is not null)
            return _stored.FindIndex(message => message.Id == StartId);

        // A command cannot be marked. It went to an idle session, so the next turn there is its own.
        return Enumerable.Range(0, _stored.Count)
            .FirstOrDefault(index => _stored[index].Created > prompt.After && BeginsWork(index), -1);
    }

    private bool BeginsWork(int index) =>
        _stored[index].Kind is MessageKind.Prompt or MessageKind.Reply || _rules.RoleOf(_stored, index) == TurnRole.Starts;
}
