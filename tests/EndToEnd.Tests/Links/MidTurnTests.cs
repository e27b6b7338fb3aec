using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Links;

public class MidTurnTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1, With = ["cut", "down while it ends", "another port", "stranded"])]
    public async Task The_reply_arrives_whole_and_progress_never_repeats(string version, string fault)
    {
        using var chat = await Chat.StartAsync(version);
        var (gate, ended) = (new Gate(), new Gate());
        ended.Open();
        var message = chat.Model.Script(new Step().Say("one ").WaitAt(gate).Say("two ").Call(chat.Tools.Shell("true")), new Step().Say("three").WaitAt(ended));
        var call = chat.Begin("send", new { message });
        await call.WaitForProgressAsync("one ");

        if (fault is "down while it ends" or "another port")
            chat.Proxy.Refuse();
        if (fault == "stranded")
            chat.Proxy.Strand();
        else
            chat.Proxy.Cut();
        if (fault == "another port")
            chat.Registry.Unregister(Chat.Name);
        gate.Open();
        await ended.ReachedAsync();
        if (fault == "another port")
            chat.Registry.Register(Chat.Name, chat.OpenCode, chat.Own(new FaultProxy(chat.OpenCode.Port)).Port);
        else
            chat.Proxy.Accept();

        var result = (await call.ResultAsync()).Is("finished");
        Assert.Matches("^one two ?\n\nthree$", result.Reply());
        Assert.Equal(result.Reply(), result.StreamedText());
        Assert.Equal([message], await chat.StoredPromptsAsync());
    }

    [Fact]
    public async Task A_server_that_is_unavailable_for_a_while_is_waited_for()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var (gate, turnedAway) = (new Gate(), 0);
        using var unavailable = new StandIn(async (_, stream) =>
        {
            Interlocked.Increment(ref turnedAway);
            await stream.WriteAsync(StandIn.Response("", "503 Service Unavailable"));
        });
        var call = chat.Begin("send", new { message = chat.Model.Script(new Step().Say("one ").WaitAt(gate).Say("two")) });
        await call.WaitForProgressAsync("one ");

        chat.Proxy.Retarget(unavailable.Port);
        chat.Proxy.Cut();
        await Wait.Until(() => call.IsCompleted || turnedAway > 10, "several attempts");
        gate.Open();
        chat.Proxy.Retarget(chat.OpenCode.Port);
        chat.Proxy.Cut();

        (await call.ResultAsync()).Replies("one two");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2, With = [".", "two |idle|succeeded|permission"])]
    public async Task Lost_events_cost_neither_the_request_nor_the_reply(string version, string lost)
    {
        using var chat = await Chat.StartAsync(version);
        chat.Proxy.DropEvents(data => Regex.IsMatch(data, lost));
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch lost.txt"), new Step().Say("one ").Delay(TimeSpan.FromMilliseconds(200)).Say("two ", "three")));

        var result = (await chat.SendAsync(new { request = asked.Is("waiting").RequestId(), approve = "once" })).Replies("one two three");
        Assert.Single(Regex.Matches(result.StreamedText(), "one"));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_prompt_held_up_in_a_silent_link_is_not_doubled_when_it_comes_out(string version)
    {
        using var chat = await Chat.StartAsync(version);
        chat.Proxy.AddHook(chunk =>
        {
            if (chunk.Direction == Direction.ToServer && chunk.Contains("held up"))
                chat.Proxy.GoSilent();
            return Verdict.Pass;
        });
        var call = chat.Begin("send", new { message = "held up" });
        await call.WaitForProgressAsync("is down");
        chat.Proxy.ClearHooks();
        chat.Proxy.Resume();

        (await call.ResultAsync()).Replies("echo: held up");
        Assert.Equal(["held up"], await chat.StoredPromptsAsync());
    }
}
