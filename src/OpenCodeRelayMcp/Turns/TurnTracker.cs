using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>
/// The state machine that follows one turn. It has no socket and no clock: it is told of events, looks and
/// faults. Events only feed progress and prompt a look; what is stored decides. Not thread-safe.
/// </summary>
internal sealed class TurnTracker
{
    private const int MostEventIds = 10_000;

    private readonly TurnTarget _target;
    private readonly ITurnRules _rules;
    private readonly IProgressSink _progress;
    private readonly ReplyText _text;
    private readonly TurnJudge _judge;
    private readonly List<Message> _stored = [];
    private readonly HashSet<string> _eventIds = [];
    private readonly HashSet<string> _announced = [];
    private readonly HashSet<string> _repliesHeardOf = [];
    private int _settled;
    private bool _sawBusy;
    private bool _heardIdle;
    private Look _look;

    public TurnTracker(TurnTarget target, ITurnRules rules, IProgressSink progress)
    {
        (_target, _rules, _progress, _text) = (target, rules, progress, new ReplyText(progress));
        _judge = new(mayStartNoTurn: target is NewTurn { Prompt.Kind: PromptKind.Command }) { RanHere = target is NewTurn or StoredTurn { WasSeenRunning: true } };
        StartId = (target as StoredTurn)?.StartId;
        Delivery = target is NewTurn prompt ? new(prompt.Resend, prompt.Delivery) : new(Resend.Never, DeliveryState.Delivered);
        _sawBusy = target is StoredTurn;
        if (!Delivery.ShouldSend)
            Gap();
    }

    public Delivery Delivery { get; }

    public LookSchedule Schedule { get; } = new();

    public string? StartId { get; private set; }

    public Turn? Turn { get; private set; }

    public Work? Work { get; private set; }

    public Verdict? Verdict { get; private set; }

    public bool HasStarted => StartId is not null && (_sawBusy || Turn is { Replies.Count: > 0 });

    /// <summary>An abort loses unstored text, but only a finished turn is sure to hold no abandoned attempt's.</summary>
    public string Reply => Verdict?.Kind == OutcomeKind.Finished && Turn is { } turn ? ReplyText.Of(turn) : _text.WithUnstored();

    public void Observe(TurnEvent heard, TimeSpan now)
    {
        if (heard.SessionId != _target.SessionId)
        {
            // It may be a subagent's, and only a look can tell.
            if (heard is StateChanged && HasStarted)
                Schedule.Soon();
            return;
        }

        if (_eventIds.Count >= MostEventIds)
            _eventIds.Clear();
        if (heard.EventId is { } id && !_eventIds.Add(id))
            return;
        Schedule.Heard(now);
        Apply(heard);
        _text.Speak();
    }

    /// <summary>Events may have been lost.</summary>
    public void Gap()
    {
        _heardIdle = false;
        _text.Gap();
        Schedule.Now();
    }

    /// <summary>OpenCode will drop the prompt without saying so.</summary>
    public void WillNotStart(string reason) => _judge.Error ??= reason;

    public void LinkBroke()
    {
        Gap();
        Delivery.LinkBroke();
        _judge.StartOver();
    }

    /// <returns>How far back the look must read, and how many messages that is likely to be.</returns>
    public (string? BackTo, int Expected) BeginLook(TimeSpan now)
    {
        var wasSent = Delivery.State != DeliveryState.InFlight || Delivery.Rejection is not null;
        _look = new(now, HasStarted, HadStopped: HasStarted && _heardIdle, wasSent);
        Schedule.Looking(now);
        var expected = _repliesHeardOf.Count + 2;
        _repliesHeardOf.Clear();
        return (_settled > 0 ? _stored[_settled - 1].Id : (_target as NewTurn)?.AfterId ?? (_target as StoredTurn)?.StartId, expected);
    }

    /// <param name="messages">Oldest first, from the one that <see cref="BeginLook"/> named, or from the session's first.</param>
    public void EndLook(IReadOnlyList<Message> messages, Work work, TimeSpan now)
    {
        Store(messages);
        (Work, Turn) = (work, FindTurn());
        if (Turn is { } turn)
        {
            StartId = turn.Start.Id;
            _sawBusy |= work.IsBusy;
            Delivery.Arrived();
            _text.Merge(turn);
            _text.Speak();
            foreach (var call in turn.Tools.Where(call => call.Subject.Length > 0 && call.Status == ToolStatus.Running))
                Announce(call);
            if (work.Retry is { } retry && _announced.Add($"retry {retry.Next:O}"))
                _progress.Status($"retrying, attempt {retry.Attempt}: {retry.Reason.OneLine()}");
        }

        _judge.Error ??= Delivery.Rejection;
        if (_look.WasSent || Turn is not null)
            Verdict = Judge(work, now);
        var isWindingDown = Turn is { HasEnded: true } || (!work.IsBusy && Delivery.State != DeliveryState.InFlight);
        Schedule.Looked(now, isWindingDown || Delivery.State == DeliveryState.InDoubt);
    }

    private Verdict? Judge(Work work, TimeSpan now)
    {
        if (Delivery.State == DeliveryState.Delivered)
            return _judge.Judge(Turn, work, _look, now);
        return Delivery.NotFound(_look.At, now, work.IsBusy);
    }

    private void Apply(TurnEvent heard)
    {
        switch (heard)
        {
            case PromptStored stored when stored.Mark == (_target as NewTurn)?.Prompt.Mark:
                StartId ??= stored.MessageId;
                Delivery.Arrived();
                break;
            case SessionBusy:
                (_sawBusy, _heardIdle) = (true, false);
                break;
            case SessionIdle:
                _heardIdle = true;
                Schedule.Now();
                break;
            case ReplyStarted reply when _repliesHeardOf.Add(reply.MessageId) && !_text.Owns(reply.MessageId):
                if (reply.PromptId is { } answered && (answered == StartId || Turn?.Holds(answered) == true))
                    _text.Claim(reply.MessageId);
                else
                    Schedule.Now();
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
            case ErrorRaised error:
                _judge.Error ??= error.Reason;
                Schedule.Now();
                break;
            case StateChanged:
                Schedule.Now();
                break;
        }
    }

    private void Announce(ToolPart call)
    {
        if (_announced.Add($"{call.Id} {call.Subject}"))
            _progress.Status($"{call.Name}: {call.Subject}".OneLine(160));
    }

    private void Store(IReadOnlyList<Message> messages)
    {
        var kept = messages is [var oldest, ..] ? Math.Max(0, _stored.FindIndex(message => message.Id == oldest.Id)) : 0;
        _stored.RemoveRange(kept, _stored.Count - kept);
        _stored.AddRange(messages);

        // Undone messages stay listed until the new prompt is stored, so nothing is settled before that.
        var own = FindStart();
        _settled = own < 0 ? 0 : own + _stored.Skip(own).TakeWhile(message => message.Completed).Count();
    }

    private Turn? FindTurn() => FindStart() is >= 0 and var start ? new Transcript(_rules, _stored).At(start) : null;

    private int FindStart() => _target switch
    {
        NewTurn { Prompt: { Kind: PromptKind.Text } prompt } => _stored.FindIndex(message => message.Mark == prompt.Mark),

        // A command cannot be marked; it went to an idle session, so the next turn there is its own.
        NewTurn { Prompt: var prompt } when StartId is null => Enumerable.Range(0, _stored.Count).FirstOrDefault(index => BeginsWorkAfter(index, prompt.After), -1),
        _ => _stored.FindIndex(message => message.Id == StartId),
    };

    private bool BeginsWorkAfter(int index, DateTimeOffset time) =>
        _stored[index].Created > time && (_stored[index].Kind is MessageKind.Prompt or MessageKind.Reply || _rules.RoleOf(_stored, index) == TurnRole.Starts);
}
