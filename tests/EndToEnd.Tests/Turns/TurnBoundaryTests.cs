namespace EndToEnd.Tests.Turns;

/// <summary>Where a turn begins and ends, when people, plugins and providers have a hand in it.</summary>
public class TurnBoundaryTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_message_typed_while_a_tool_runs_joins_the_turn_for_send_read_diff_and_undo(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        chat.Session = await chat.CreateSessionAsync();
        await chat.SendAsync(chat.Model.Script(chat.Writes("earlier.txt")));
        using var gate = new ShellGate();
        var message = chat.Model.Play(chat.Writes("first.txt", "First."), chat.Tools.Shell(gate.Command), chat.Writes("second.txt"), "With tabs.");
        var call = chat.Begin("send", new { message });
        await gate.ReachedAsync();
        await chat.Desk.TypeAsync("use tabs");
        (await chat.CallAfreshAsync("send", new { message, wait_seconds = 0 })).Is("still running").Has("not sent again");
        gate.Open();

        var sent = (await call.ResultAsync()).Replies("First.\n\nWith tabs.").Has("A message was added to this turn: \"use tabs\".").Lacks("not answered");
        Assert.Equal(sent.Reply(), sent.StreamedText());
        Assert.Equal(sent.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        var diff = (await chat.CallAfreshAsync("read", new { view = "diff", message_limit = 1 })).Has("2 files changed in 1 turn", "+++ b/first.txt", "+++ b/second.txt").Lacks("earlier.txt");
        (await chat.ReadAsync(new { cursor = diff.Find("\"cursor\": \"(.*?)\""), view = "messages" })).Has("1 file changed in 1 turn", "+++ b/earlier.txt");

        (await chat.CallAfreshAsync("send", new { command = "undo" })).Has(message, "use tabs", "first.txt, second.txt");
        Assert.Equal([true, false, false], OnDisk());
        (await chat.SendAsync(new { command = "redo" })).Has("first.txt, second.txt");
        Assert.Equal([true, true, true], OnDisk());

        IEnumerable<bool> OnDisk() => new[] { "earlier.txt", "first.txt", "second.txt" }.Select(name => File.Exists(chat.OpenCode.Sandbox.PathOf(name)));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_message_typed_just_before_Esc_is_said_to_be_unanswered_and_the_next_prompt_is_a_new_turn(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var stopped = await chat.SendAsync(chat.Model.Script(new Step().Say("Half").Await(() => chat.Desk.TypeAsync("never mind")).Await(chat.Desk.PressEscapeAsync).WaitAt(new Gate())));

        stopped.Is("aborted").Has("\"never mind\". The agent has not answered it.");
        (await chat.ReadAsync()).Lacks("not running here");
        var next = (await chat.SendAsync("next")).Replies("echo: next").Lacks("was added");
        Assert.Equal(next.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
    }

    [Fact]
    public async Task A_turn_that_resumes_after_a_dropped_stream_or_the_output_limit_finishes_with_every_part()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V2);
        var heard = new Gate();
        var message = chat.Model.Play(
            new Step().Say("One half.").WaitAt(heard).Drop(), new Step().Say("The other.").Call(chat.Tools.Write("resumed.txt", "x\n")), new Step().Say("Long").FinishWith("length"), "End.");
        var call = chat.Begin("send", new { session = "new", message });
        await call.WaitForProgressAsync("One half.");
        heard.Open();

        var sent = (await call.ResultAsync()).Replies("One half.\n\nThe other.\n\nLong\n\nEnd.").Has("changed: resumed.txt").Lacks("ECONNRESET", "output limit");
        Assert.Equal(sent.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_plugins_notice_during_or_after_a_turn_is_as_if_it_were_not_there(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var message = chat.Model.Play(new Step().Say("One.").Await(() => chat.Desk.PostNoticeAsync("tokens: 12%")).Call(chat.Tools.Shell("true")), "Two.");
        var sent = (await chat.SendAsync(new { message, agent = "plan" })).Replies("One.\n\nTwo.").Lacks("was added");
        for (var count = 0; count < 3; count++)
            await chat.Desk.PostNoticeAsync("tokens: 14%");
        await chat.Desk.PostContextAsync("For the next turn.");

        Assert.Equal(sent.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        (await chat.ReadAsync()).Has("agent plan").Lacks("tokens: ", "not running here");
        await chat.SendAsync("still planning");
        (await chat.ReadAsync(new { message_limit = 1 })).Has("agent plan");
        await chat.SendAsync(new { command = "undo" });
        (await chat.SendAsync(new { command = "undo" })).Has($"Undid the turn \"{message}\"");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Undo_after_an_overflow_restores_what_was_written_before_it(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        chat.Session = await chat.CreateSessionAsync();
        await chat.SendAsync("earlier");
        var sent = await chat.SendAsync(chat.Model.Play(chat.Writes("overflowed.txt", "Writing."), new Step().Overflow(), "It fits."));

        sent.Replies("Writing.\n\nIt fits.").Lacks("was added");
        Assert.Equal(sent.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        (await chat.CallAfreshAsync("send", new { command = "undo" })).Has("its changes to overflowed.txt");
        Assert.False(File.Exists(chat.OpenCode.Sandbox.PathOf("overflowed.txt")));
        (await chat.ReadAsync(new { wait_seconds = 30 })).Replies("echo: earlier");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_shell_command_typed_at_the_machine_is_no_broken_turn(string version)
    {
        using var chat = await Chat.StartAsync(version);
        await chat.SendAsync(new { message = "before", agent = "plan" });
        await chat.Desk.RunShellAsync("echo hi");

        (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Is("finished");
        (await chat.ReadAsync()).Has("echo hi").Lacks("stopped or restarted", "unfinished");
        var after = (await chat.SendAsync("after")).Replies("echo: after");
        Assert.Equal(after.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        (await chat.ReadAsync()).Has("agent plan");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_turn_after_a_rejected_call_is_its_own_for_read_and_diff(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        chat.Session = await chat.CreateSessionAsync();
        var asked = await chat.SendAsync(chat.Model.Script(chat.Writes("before-refusal.txt"), chat.Tools.Shell("touch refused")));
        await chat.SendAsync(new { request = asked.RequestId(), approve = "reject" });
        var next = (await chat.SendAsync(chat.Model.Script(chat.Writes("after-refusal.txt"), "Next."))).Replies("Next.");

        Assert.Equal(next.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        (await chat.ReadAsync(new { view = "diff", message_limit = 1 })).Has("after-refusal.txt").Lacks("before-refusal.txt");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_turn_that_an_unconnected_OpenCode_is_running_is_said_not_to_be_running_here(string version)
    {
        using var chat = await Chat.StartAsync(version);
        using var other = await chat.OpenCode.StartSiblingAsync();
        using var gate = new ShellGate();
        await new Desk(other, chat.Session).TypeAsync(chat.Model.Script(chat.Tools.Shell(gate.Command), "Done there."));
        await gate.ReachedAsync();

        foreach (var result in new[] { await chat.ReadAsync(), await chat.ReadAsync(new { wait_seconds = 30 }) })
            Assert.Matches(@"It last moved \d+ s ago", result.Has("not running here", "stopped or restarted", "an OpenCode that is not connected").Lacks("(broke off)").Text);
        gate.Open();
        await Wait.Until(async () => !await new Desk(other, chat.Session).IsBusyAsync(), "the other OpenCode to finish");
        (await chat.ReadAsync(new { wait_seconds = 30 })).Replies("Done there.");
    }

    [Fact]
    public async Task A_background_job_is_mentioned_and_any_process_can_wait_for_its_answer()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V2);
        using var gate = new ShellGate();
        var message = chat.Model.Play(chat.Tools.BackgroundShell(gate.Command), "Started.", new Step().Say("It passed.").Call(chat.Tools.Write("report.txt", "ok\n")), "Noted.");

        (await chat.SendAsync(new { session = "new", message })).Replies("Started.").Has("1 job still running in the background", gate.Command, "instances {");
        (await chat.ReadAsync()).Has("· idle ·", "1 job still running");
        (await chat.SendAsync(new { abort = true })).Has("No turn is running", "1 job still running");
        var fresh = await chat.StartServerAsync();
        (await fresh.CallAsync("instances", new { wait_seconds = 1 })).Has("Nothing finished", "1 job still running");
        var watch = fresh.Begin("instances", new { wait_seconds = 50 });
        await fresh.ListAsync();
        await chat.ReadAsync();
        gate.Open();

        (await watch.ResultAsync()).Has("laptop-shop finished");
        (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Replies("It passed.\n\nNoted.").Lacks("background");
        (await chat.Server.CallAsync("instances", new { wait_seconds = 30 })).Has("laptop-shop finished");
        (await chat.ReadAsync(new { view = "diff", message_limit = 1 })).Has("report.txt");
    }

    [Fact]
    public async Task A_server_left_in_the_background_does_not_hide_the_end_of_a_later_turn()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V2);
        using var server = new ShellGate();
        var gate = new Gate();
        await chat.SendAsync(new { session = "new", message = chat.Model.Play(chat.Tools.BackgroundShell(server.Command), "Serving.", new Step().WaitAt(gate).Say("Later.")) });
        (await chat.SendAsync(new { message = "more", wait_seconds = 0 })).Is("still running");
        gate.Open();

        (await chat.Server.CallAsync("instances", new { wait_seconds = 50 })).Has("laptop-shop finished", "1 job still running");
        server.Open();
        await Wait.Until(async () => (await chat.ReadAsync(new { wait_seconds = 30 })).Reply() == ScriptedModel.EndOfScript, "the job's report to be answered");
    }

    [Fact]
    public async Task The_goal_command_is_followed_though_it_stores_no_prompt()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var sent = (await chat.SendAsync(new { command = "goal", message = chat.Model.Play("Reached.") })).Replies("Reached.");

        Assert.Equal(sent.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        (await chat.SendAsync(new { command = "goal", message = "clear" })).Is("finished").Has("started no turn");
        (await chat.SendAsync(new { command = "goal", message = "pause" })).Is("failed").Has("No active goal");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task The_built_in_review_command_is_one_turn_with_its_subtask(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var sent = (await chat.SendAsync(new { command = "review" })).Is("finished").Lacks("was added");

        Assert.Equal(sent.Text, (await chat.CallAfreshAsync("read", new { wait_seconds = 30 })).Text);
        (await chat.SendAsync("after")).Replies("echo: after");
    }
}
