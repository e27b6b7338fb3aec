using OpenCode.Client;
using OpenCode.Client.V1;
using OpenCode.Client.V2;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Tests.Sessions;

/// <summary>Orders of messages that only a race or a crash leaves behind, so that a real OpenCode cannot be made to store them.</summary>
public class TranscriptTests
{
    [Fact]
    public void Two_prompts_stored_together_share_the_reply() =>
        Assert.Equal(["a+b: both, Finished"], V1(Prompt("a", 0), Prompt("b", 0.1), Answer("both", 1)));

    [Fact]
    public void A_prompt_that_was_never_answered_does_not_take_a_much_later_ones_reply() =>
        Assert.Equal(["a: , Failed", "b: for b, Finished"], V1(Prompt("a", 0), Prompt("b", 60), Answer("for b", 61)));

    [Fact]
    public void A_prompt_stored_between_two_steps_joins_the_turn() =>
        Assert.Equal(["a+b: one\n\ntwo, Finished"], V1(Prompt("a", 0), Step("one", 1), Prompt("b", 1.02), Answer("two", 1.05)));

    [Fact]
    public void A_prompt_right_after_an_answer_starts_a_turn() =>
        Assert.Equal(["a: one, Finished", "b: two, Finished"], V1(Prompt("a", 0), Answer("one", 1), Prompt("b", 1.001), Answer("two", 2)));

    [Fact]
    public void A_prompt_that_beats_an_aborted_reply_to_its_end_starts_a_turn()
    {
        var aborted = Step("half", 1) with { Ending = new(EndingKind.Aborted), Halts = true, Touched = At(3) };

        Assert.Equal(["a: half, Aborted", "b: two, Finished"], V1(Prompt("a", 0), aborted, Prompt("b", 2.99), Answer("two", 4)));
    }

    [Fact]
    public void A_background_report_after_the_answer_starts_a_turn_of_its_own() => Assert.Equal(
        ["a: started, Finished", "report: reported, Finished"],
        V1(Prompt("a", 0), Answer("started", 1), new("report", MessageKind.Note, At(9), []), Answer("reported", 10)));

    [Fact]
    public void A_turn_that_died_between_two_steps_is_closed_by_the_next_prompt()
    {
        Message[] messages = [Prompt("a", 0), Step("one", 1), Prompt("b", 60), Answer("two", 61)];

        Assert.Equal(["a: one, Failed", "b: two, Finished"], V1(messages));
        Assert.Equal(["a: one, Failed", "b: two, Finished"], Split(V2TurnRules.Instance, messages));
    }

    [Fact]
    public void A_prompt_of_ours_starts_a_turn_however_soon_it_follows_one_that_died()
    {
        Message[] messages = [Prompt("a", 0), Step("one", 1), Prompt("b", 2) with { SentAfter = At(1) }, Answer("two", 3)];

        Assert.Equal(["a: one, Failed", "b: two, Finished"], V1(messages));
        Assert.Equal(["a: one, Failed", "b: two, Finished"], Split(V2TurnRules.Instance, messages));
    }

    [Fact]
    public void A_session_that_OpenCode_2_took_over_has_turns_without_idle_entries() =>
        Assert.Equal(["a: one, Finished", "b: two, Finished"], Split(V2TurnRules.Instance, [Prompt("a", 0), Answer("one", 1), Prompt("b", 60), Answer("two", 61)]));

    private static IEnumerable<string> V1(params Message[] messages) => Split(V1TurnRules.Instance, messages);

    private static IEnumerable<string> Split(ITurnRules rules, Message[] messages) => new Transcript(rules, messages).Turns.Select(turn =>
        $"{string.Join('+', turn.Added.Prepend(turn.Start).Select(prompt => prompt.Id))}: {ReplyText.Of(turn)}, {new SessionObserver(new()) { RanHere = true }.Glance(turn, DateTimeOffset.MaxValue).Kind}");

    private static DateTimeOffset At(double seconds) => DateTimeOffset.UnixEpoch.AddSeconds(seconds);

    private static Message Prompt(string id, double at) => new(id, MessageKind.Prompt, At(at), [new TextPart(id, id)]);

    private static Message Step(string text, double at) => new(text, MessageKind.Reply, At(at), [new TextPart(text, text)]);

    private static Message Answer(string text, double at) => Step(text, at) with { Ending = new(EndingKind.Finished) };
}
