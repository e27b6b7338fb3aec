using OpenCode.Client;
using OpenCodeRelayMcp.Turns;

namespace OpenCodeRelayMcp.Tests.Turns;

public class TurnTests
{
    [Fact]
    public void Of_two_prompts_stored_together_only_the_one_that_was_answered_gets_the_reply()
    {
        Message[] messages = [Prompt("a"), Prompt("b"), Reply("for b", "b")];

        Assert.Equal(("", OutcomeKind.Failed), Summary(Turn.At(messages, 0)));
        Assert.Contains("another prompt", TurnJudge.Conclude(Turn.At(messages, 0)).Reason);
        Assert.Equal(("for b", OutcomeKind.Finished), Summary(Turn.At(messages, 1)));
    }

    [Fact]
    public void A_reply_stored_after_a_later_prompt_still_belongs_to_the_one_that_it_names()
    {
        Message[] messages = [Prompt("a"), Prompt("b"), Reply("for a", "a"), Reply("for b", "b")];

        Assert.Equal(("for a", OutcomeKind.Finished), Summary(Turn.At(messages, 0)));
        Assert.Equal(("for b", OutcomeKind.Finished), Summary(Turn.At(messages, 1)));
    }

    [Fact]
    public void A_background_report_after_the_answer_starts_a_turn_of_its_own()
    {
        Message[] messages = [Prompt("a"), Reply("started", "a"), new("report", MessageKind.Note, default, []), Reply("reported", "report")];

        Assert.Equal(("started", OutcomeKind.Finished), Summary(Turn.At(messages, 0)));
        Assert.Equal(("reported", OutcomeKind.Finished), Summary(Turn.Latest(messages)));
    }

    private static (string, OutcomeKind) Summary(Turn turn) => (ReplyText.Of(turn), TurnJudge.Conclude(turn).Kind);

    private static Message Prompt(string id) => new(id, MessageKind.Prompt, default, [new TextPart(id, id)]);

    private static Message Reply(string text, string promptId) =>
        new(text, MessageKind.Reply, default, [new TextPart(text, text)]) { PromptId = promptId, Ending = new(EndingKind.Finished) };
}
