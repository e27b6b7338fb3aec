using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Tests.Following;

/// <summary>OpenCode's side of one session, one small change at a time, as either dialect stores and announces it.</summary>
internal sealed class SimulatedSession(bool isV2, Random random)
{
    public const string Id = "ses_1";

    private readonly List<Message> _messages =
    [
        new("earlier", MessageKind.Prompt, default, [new TextPart("earlier/0", "an earlier prompt")]),
        new("earlier-reply", MessageKind.Reply, default, [new TextPart("earlier-reply/0", "FOREIGN")]) { PromptId = isV2 ? null : "earlier", Ending = new(EndingKind.Finished) },
    ];

    private readonly Queue<IEnumerator<TurnEvent>> _work = [];
    private int _ids;
    private bool _isBusy;

    public int TimesStored { get; private set; }

    public List<string> Texts { get; } = [];

    public Work Work => new(Id, _isBusy);

    public IReadOnlyList<Message> From(string id) => [.. _messages.Skip(_messages.FindIndex(message => message.Id == id))];

    public void Receive(Prompt prompt)
    {
        if (!isV2 || TimesStored == 0)
            _work.Enqueue(Turn(prompt.Mark, $"prompt{++TimesStored}").GetEnumerator());
        if (TimesStored == 1 && random.Next(2) == 0)
            _work.Enqueue(Turn(null, $"theirs{++_ids}").GetEnumerator());
    }

    /// <returns>The event for the change, if it has one.</returns>
    public TurnEvent Step()
    {
        while (_work.TryPeek(out var turn))
        {
            if (turn.MoveNext())
                return turn.Current is null ? null : turn.Current with { EventId = $"event{++_ids}" };
            _work.Dequeue();
        }

        return null;
    }

    private DateTimeOffset NextMinute() => default(DateTimeOffset).AddMinutes(_messages.Count);

    private IEnumerable<TurnEvent> Turn(string mark, string promptId)
    {
        _messages.Add(new(promptId, MessageKind.Prompt, NextMinute(), [new TextPart(promptId + "/0", promptId)]) { Mark = mark });
        yield return mark is null ? null : new PromptStored(Id, promptId, mark);
        _isBusy = true;
        yield return new SessionBusy(Id);
        for (var stepsLeft = random.Next(1, 4); stepsLeft > 0; stepsLeft--)
        {
            var reply = new Message($"reply{++_ids}", MessageKind.Reply, NextMinute(), []) { PromptId = isV2 ? null : promptId, Completed = false };
            _messages.Add(reply);
            yield return new ReplyStarted(Id, reply.Id, promptId);
            yield return new TextDelta(Id, reply.Id, reply.Id + "/thought", "FOREIGN");
            for (var partsLeft = random.Next(1, 3); partsLeft > 0; partsLeft--)
            {
                var (part, before) = (new TextPart($"{reply.Id}/{partsLeft}", ""), reply.Parts);
                _messages[^1] = reply with { Parts = [.. before, part] };
                yield return new TextStarted(Id, reply.Id, part.Id);
                for (var wordsLeft = random.Next(1, 5); wordsLeft > 0; wordsLeft--)
                {
                    var word = mark is null ? "FOREIGN" : $"<{++_ids}>";
                    part = part with { Text = part.Text + word };
                    yield return new TextDelta(Id, reply.Id, part.Id, word);
                }

                _messages[^1] = reply = reply with { Parts = [.. before, part] };
                if (mark is not null)
                    Texts.Add(part.Text);
                yield return new TextEnded(Id, reply.Id, part.Id, part.Text);
            }

            _messages[^1] = reply with { Completed = true, Ending = stepsLeft == 1 ? new(EndingKind.Finished) : null };
            yield return null;
        }

        if (isV2)
            _messages.Add(new($"end{++_ids}", MessageKind.End, default, []) { Ending = new(EndingKind.Finished) });
        _isBusy = false;
        yield return new SessionIdle(Id);
    }
}
