namespace EndToEnd.Tests.Turns;

public class MovedSessionTests
{
    private const string MoveToWorktree = """
        const made = await tools.opencode.worktree_create({ name: "away" })
        return await tools.opencode.session_move({ directory: made.directory })
        """;

    [Fact]
    public async Task A_session_that_the_agent_moved_to_a_worktree_stays_the_default_and_stays_usable()
    {
        using var openCode = await OpenCodeServer.StartAsync(OpenCodeBinaries.V2);
        using var chat = await Chat.StartAsync(openCode);
        using var job = new ShellGate();
        await chat.SendAsync("an older session");
        var tools = chat.Tools;
        var message = chat.Model.Play(
            tools.Write("before.txt", "x\n"), tools.Execute(MoveToWorktree), tools.Shell("touch after.txt"), "Moved.",
            tools.Write("later.txt", "x\n"), "Wrote.",
            tools.BackgroundShell(job.Command), "Serving.");

        var asked = (await chat.SendAsync(new { session = "new", message })).Is("waiting").Has("touch after.txt", "The session moved to ");
        var moved = asked.SessionId();
        (await (await chat.StartServerAsync()).ListAsync()).Has(": waiting", $"latest {moved}", asked.RequestId());
        (await chat.CallAfreshAsync("send", new { request = asked.RequestId(), approve = "once" })).Replies("Moved.");
        (await chat.CallAfreshAsync("read", new { view = "diff" })).Has(moved, "moved to ", "before.txt", "after.txt", "makes no diff").Lacks("HTTP");
        (await chat.CallAfreshAsync("send", new { command = "undo" })).IsRefused("Nothing was undone");

        // Sessions of other folders, however recent, neither hide it nor take its place.
        var elsewhere = Directory.CreateDirectory(Path.Combine(openCode.Sandbox.Home, "elsewhere")).FullName;
        string stranger = null;
        for (var count = 0; count < 15; count++)
            stranger = (string)(await chat.PostAsync("/api/session", new { location = new { directory = elsewhere } }))["data"]["id"];
        (await chat.SendAsync(new { session = stranger, message = "x" })).IsRefused("belongs to");
        (await chat.ReadAsync()).Has(moved);
        (await chat.ReadAsync()).Has(moved);
        (await chat.CallAfreshAsync("send", new { message = "go on" })).Replies("Wrote.").Has(moved);
        (await chat.ReadAsync(new { view = "diff", message_limit = 1 })).Has("+++ b/later.txt");
        (await chat.CallAfreshAsync("send", new { command = "undo" })).Has("its changes to later.txt");
        (await chat.SendAsync("serve")).Replies("Serving.").Has("1 job still running");
        (await chat.CallAfreshAsync("read")).Has("1 job still running");
        (await chat.Server.CallAsync("instances", new { instance = Chat.Name })).Has($"  {moved}").Lacks(stranger);

        var own = await chat.CreateSessionAsync();
        (await chat.ReadAsync()).Has(own);
    }
}
