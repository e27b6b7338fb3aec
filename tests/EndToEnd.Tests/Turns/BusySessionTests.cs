namespace EndToEnd.Tests.Turns;

public class BusySessionTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_steered_message_joins_the_turn_once_through_a_cut_and_a_retry(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var gate = new Gate();
        var first = await chat.KeepBusyAsync(gate);
        var message = chat.Model.Script("Second.");
        (await chat.SendAsync(message)).IsRefused("is busy", "if_busy \"steer\"", "if_busy \"queue\"", "if_busy \"interrupt\"");

        var cut = chat.Proxy.CutAfterRequest("POST .*/prompt");
        (await chat.SendAsync(new { message, if_busy = "steer", wait_seconds = 0 })).Is("still running").Has("was steered");
        await cut;
        (await chat.CallAfreshAsync("send", new { message, if_busy = "interrupt", wait_seconds = 0 })).Is("still running").Has("not sent again");
        var retry = chat.Begin("send", new { message }, await chat.StartServerAsync());
        await retry.WaitForProgressAsync("[waiting");
        gate.Open();

        (await retry.ResultAsync()).Replies("First.\n\nSecond.");
        Assert.Equal([first, message], await chat.StoredPromptsAsync());
        (await chat.SendAsync(new { message = "idle", if_busy = "steer" })).Replies("echo: idle").Lacks("steered");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_steered_message_does_not_answer_a_request(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch steered.txt")));
        var message = chat.Model.Script("Noted.");

        (await chat.SendAsync(new { message, if_busy = "steer" })).Is("waiting").Has(asked.RequestId(), "does not answer the request");
        (await chat.SendAsync(new { request = asked.RequestId(), approve = "once" })).Replies("Noted.");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Interrupt_stops_the_turn_and_then_sends(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var first = await chat.KeepBusyAsync(new Gate());

        (await chat.SendAsync(new { command = "greet", message = "Ada", if_busy = "steer" })).IsRefused("only a plain message");
        (await chat.SendAsync(new { message = "instead", if_busy = "interrupt" })).Replies("echo: instead").Has("Stopped the turn");
        await (await chat.Model.AskedAsync(first)).HungUpAsync();
    }

    [Fact]
    public async Task A_queued_message_gets_its_own_turn_s_reply_once()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var gate = new Gate();
        var first = chat.Model.Script(new Step().Say("First.").WaitAt(gate));
        var running = chat.Begin("send", new { message = first });
        await gate.ReachedAsync();
        var message = chat.Model.Script("Second.");

        (await chat.SendAsync(new { message, if_busy = "queue", agent = "plan" })).IsRefused("was not queued");
        var cut = chat.Proxy.CutAfterRequest("POST .*/prompt");
        (await chat.SendAsync(new { message, if_busy = "queue", wait_seconds = 0 })).Is("still running").Has("is queued");
        await cut;
        (await chat.CallAfreshAsync("read")).Has($"Queued, to run after this turn: \"{message}\"");
        (await chat.CallAfreshAsync("send", new { message, if_busy = "queue", wait_seconds = 0 })).Has("not sent again", "is queued");
        var third = chat.Begin("send", new { message = "third", if_busy = "queue" });
        await chat.ReceivedAsync("third");
        gate.Open();

        (await running.ResultAsync()).Replies("First.").Has("gone on to another turn");
        (await third.ResultAsync()).Replies("echo: third").Has("its own turn");
        Assert.Equal([first, message, "third"], await chat.StoredPromptsAsync());
    }

    [Fact]
    public async Task A_queued_message_is_told_of_when_its_turn_is_stopped()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        await chat.KeepBusyAsync(new Gate());
        var withdrawn = chat.Begin("send", new { message = "withdrawn", if_busy = "queue" });
        await chat.ReceivedAsync("withdrawn");
        (await chat.CallAfreshAsync("send", new { abort = true })).Is("aborted").Has("Withdrew the queued message \"withdrawn\"");
        (await withdrawn.ResultAsync()).Is("aborted").Has("It did not run");

        // Esc at the desk leaves it with OpenCode, and a retry must not make a second.
        await chat.KeepBusyAsync(new Gate());
        var parked = chat.Begin("send", new { message = "parked", if_busy = "queue" });
        await chat.ReceivedAsync("parked");
        await chat.Desk.PressEscapeAsync();
        (await parked.ResultAsync()).Is("aborted").Has("has not run");
        (await chat.ReadAsync()).Has("held until the session's next message: \"parked\"");
        (await chat.CallAfreshAsync("send", new { message = "parked" })).Replies("echo: parked");
        Assert.Equal(["parked"], (await chat.StoredPromptsAsync()).Where(text => text is "parked" or "withdrawn"));
        (await chat.ReadAsync()).Lacks("Queued");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task OpenCode_1_refuses_to_queue_and_a_steer_that_was_stopped_is_sent_again_without_doubling(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var first = await chat.KeepBusyAsync(new Gate());

        (await chat.SendAsync(new { message = "later", if_busy = "queue" })).IsRefused("has no queue", "steer");
        (await chat.SendAsync(new { message = "also", if_busy = "steer", wait_seconds = 0 })).Has("has not answered it");
        (await chat.SendAsync(new { abort = true })).Is("aborted").Has("\"also\" was not answered");
        (await chat.CallAfreshAsync("send", new { message = "also" })).Replies("echo: also");
        Assert.Equal([first, "also"], await chat.StoredPromptsAsync());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_message_that_arrives_as_the_turn_is_ending_is_answered_once(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var gate = new Gate();
        var first = await chat.KeepBusyAsync(gate);

        // The real race lasts milliseconds. Holding the prompt until the turn is over, and having it stored with no reply, leaves the same.
        var hasStruck = false;
        chat.Proxy.AddHook(chunk =>
        {
            const string Unread = "\"agent\":\"build\"", NoReply = "\"noReply\":true ";
            var at = chunk.Text.IndexOf(Unread, StringComparison.Ordinal);
            if (hasStruck || chunk.Direction != Direction.ToServer || at < 0)
                return Verdict.Pass;
            hasStruck = true;
            gate.Open();
            Wait.Until(async () => !await chat.Desk.IsBusyAsync(), "the turn to end").GetAwaiter().GetResult();
            System.Text.Encoding.ASCII.GetBytes(NoReply).CopyTo(chunk.Bytes, at);
            return Verdict.Pass;
        });

        (await chat.SendAsync(new { message = "late", if_busy = "steer" })).Replies("echo: late").Has("was passed over");
        Assert.Equal([first, "late"], await chat.StoredPromptsAsync());
    }
}
