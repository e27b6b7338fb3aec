namespace EndToEnd.Tests;

public class WholeTaskTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, AllInCi = true)]
    public async Task A_whole_task_is_done_through_MCP_alone(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var (model, tools) = (chat.Model, chat.Tools);

        var planned = (await chat.SendAsync(new { session = "new", agent = "plan", message = model.Script("First edit the list.") })).Replies("First edit the list.");
        (await chat.SendAsync(model.Script("Then check it."))).Replies("Then check it.").Has(planned.SessionId());
        (await chat.ReadAsync()).Has("agent plan");

        var slow = new Gate();
        var edit = "sed -i 's/^line 10$/line ten/' list.txt && touch stamp.txt";
        var subtask = model.Script(tools.Shell(edit), "Edited.");
        var task = model.Script(
            new Step().Say("Delegating.").Call(tools.Subagent(subtask)),
            tools.Question("Which greeting?", "Hello", "Howdy"),
            new Step().Say("Writing.").WaitAt(slow).Call(tools.Write(chat.OpenCode.Sandbox.PathOf("greeting.txt"), "Howdy\n")),
            "All done.");
        var asked = (await chat.SendAsync(new { agent = "build", message = task })).Is("waiting").Has("Delegating.", "from a subagent", edit);
        Assert.False(File.Exists(chat.OpenCode.Sandbox.PathOf("stamp.txt")));

        var question = (await chat.SendAsync(new { request = asked.RequestId(), approve = "once" })).Is("waiting").Has("Which greeting?", "\"Hello\"", "\"Howdy\"");
        var running = await chat.SendAsync(new { request = question.RequestId(), answers = new[] { new[] { "Howdy" } }, wait_seconds = 1 });
        running.Is("still running").Has("wait_seconds");
        Assert.Contains("Howdy", (await model.AskedAsync(task, step: 2)).ToolResults[^1]);

        var pickUp = chat.Begin("read", new { wait_seconds = 60 }, await chat.StartServerAsync());
        await pickUp.WaitForProgressAsync("Delegating.");
        slow.Open();
        (await pickUp.ResultAsync()).Replies("Delegating.\n\nWriting.\n\nAll done.").Has("question", "write", "greeting.txt", "tokens", "$0.00");

        (await chat.ReadAsync(new { view = "diff" })).Has("""
            3 files changed in 1 turn, +2 -1
              added greeting.txt +1 -0
              modified list.txt +1 -1
              added stamp.txt +0 -0
            """, """
            --- /dev/null
            +++ b/greeting.txt
            @@ -0,0 +1,1 @@
            +Howdy
            --- a/list.txt
            +++ b/list.txt
            @@ -7,7 +7,7 @@
             line 7
             line 8
             line 9
            -line 10
            +line ten
             line 11
             line 12
             line 13
            --- /dev/null
            +++ b/stamp.txt
            (binary or empty)
            """);

        (await chat.SendAsync(new { command = "undo" })).Is("finished").Has("Undid", "list.txt");
        Assert.False(File.Exists(chat.OpenCode.Sandbox.PathOf("greeting.txt")));
        Assert.Contains("line 10\n", await File.ReadAllTextAsync(chat.OpenCode.Sandbox.PathOf("list.txt")));
        (await chat.ReadAsync()).Has("Then check it.", "undone").Lacks("All done.");
    }
}
