using System.Text.Json;
using OpenCode.Client;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Tools;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tests.Tools;

public class SendArgumentsTests
{
    [Theory]
    [InlineData("", "message is missing")]
    [InlineData(""", "message": "  " """, "message is missing")]
    [InlineData(""", "message": {"a": 1}""", "message is {\"a\": 1}; use a single value")]
    [InlineData(""", "message": "\ud83d" """, "surrogate")]
    [InlineData(""", "abort": "perhaps" """, "use true or false")]
    [InlineData(""", "message": "x", "wait_seconds": -1""", "from 0 to 86400")]
    [InlineData(""", "message": "x", "wait_seconds": "NaN" """, "from 0 to 86400")]
    [InlineData(""", "request": "r" """, "approve or answers is missing")]
    [InlineData(""", "request": "r", "approve": true""", "one of none, once, always, reject")]
    [InlineData(""", "request": "r", "approve": "once", "message": "and then this" """, "message cannot go with approve once")]
    [InlineData(""", "command": "undo", "agent": "plan" """, "agent cannot go with undo")]
    [InlineData(""", "abort": true, "session": "NEW" """, "needs an existing session")]
    public void What_would_be_guessed_at_or_lost_is_refused(string arguments, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<UsageException>(() => OrderOf(arguments)).Message);

    [Theory]
    [InlineData("""[["a"], ["b"]]""")]
    [InlineData("""["a", "b"]""")]
    [InlineData(""" "[[\"a\"], \"b\"]" """)]
    public void Answers_are_read_however_they_are_nested(string answers) =>
        Assert.Equal([["a"], ["b"]], ((Answers)((AnswerOrder)OrderOf($""", "request": "r", "abort": false, "answers": {answers}""")).Answer).PerQuestion);

    [Theory]
    [InlineData(7, 9, false, 7)]
    [InlineData(0, 9, true, 0)]
    [InlineData(null, 9, true, 9)]
    [InlineData(null, null, true, 300)]
    [InlineData(null, null, false, 50)]
    public void The_wait_is_the_argument_then_the_setting_then_what_the_client_will_bear(int? given, int? configured, bool hasProgress, int expected) =>
        Assert.Equal(TimeSpan.FromSeconds(expected), SendTool.Wait(given * TimeSpan.FromSeconds(1), configured * TimeSpan.FromSeconds(1), hasProgress));

    private static SendOrder OrderOf(string arguments) => new SendArguments(new(
        ToolSpecs.Send, JsonElement.Parse($$"""{"instance": "a"{{arguments}}}""").EnumerateObject().Select(argument => KeyValuePair.Create(argument.Name, argument.Value)))).ToOrder();
}
