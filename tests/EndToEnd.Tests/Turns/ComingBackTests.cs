using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Turns;

/// <summary>What a chat that has been away learns from <c>instances</c>, with a new process for each call.</summary>
public class ComingBackTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_listing_says_how_the_latest_turn_ended_for_at_most_five_instances(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var answer = "\nFixed the \"cart\"\u001b[2J.\r\nDetails follow.";
        var session = (await chat.SendAsync(new { session = "new", message = chat.Model.Script(new Step().Say("Looking.").Call(chat.Tools.Shell("true")), answer) })).SessionId();

        Assert.Matches(@"\n  Last turn finished \d+ s ago: ""Fixed the \\""cart\\"" \[2J\.""$", (await ListAfreshAsync(chat)).Text);
        var json = await ChildProcess.RunAsync(Programs.Server, ["instances", "--json"], Patience.ForSigns.With(new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path }));
        var last = JsonNode.Parse(json.Stdout)["instances"][0]["lastTurn"];
        Assert.Equal((session, "finished"), ((string)last["session"], (string)last["outcome"]));

        await chat.KeepBusyAsync(new Gate());
        (await ListAfreshAsync(chat)).Has("1 busy").Lacks("Last turn");
        await chat.SendAsync(new { abort = true });
        await new Desk(chat.OpenCode, session).TurnClosedAsync();
        for (var twin = 0; twin < 6; twin++)
            chat.Registry.Register($"twin-{twin}", chat.OpenCode, chat.Own(new FaultProxy(chat.OpenCode.Port)).Port);
        Assert.Equal(5, (await ListAfreshAsync(chat)).Has("7 idle").Text.Split("Last turn aborted").Length - 1);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task With_a_cursor_only_a_request_that_was_not_shown_ends_a_wait(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var asking = chat.Model.Script(chat.Tools.Shell("touch one.txt"), chat.Tools.Shell("touch two.txt"), "Touched.");
        var first = (await chat.SendAsync(new { session = "new", message = asking })).Is("waiting");
        var gate = new Gate();
        chat.Session = await chat.CreateSessionAsync();
        await chat.KeepBusyAsync(gate);
        var cursor = CursorOf((await ListAfreshAsync(chat, new { wait_seconds = 100, cursor = "" })).Has("is waiting for an answer"));

        var waiting = await BeginWaitingAsync();
        gate.Open();
        Assert.Equal(cursor, CursorOf((await waiting.ResultAsync()).Has($"{Chat.Name} finished.", chat.Session).Lacks("is waiting for an answer")));

        waiting = await BeginWaitingAsync();
        var second = (await chat.SendAsync(new { session = "", request = first.RequestId(), approve = "once" })).Is("waiting");
        Assert.NotEqual(cursor, CursorOf((await waiting.ResultAsync()).Has("is waiting for an answer", second.RequestId())));

        // This process has shown the second request, but perhaps to another chat.
        (await chat.Server.CallAsync("instances", new { wait_seconds = 100, cursor })).Has("is waiting for an answer");
        (await chat.Server.CallAsync("instances", new { cursor = cursor[1..] })).IsRefused("cursor is not one that instances gave");

        async Task<PendingCall> BeginWaitingAsync()
        {
            var listens = chat.Proxy.SeeRequest("GET .*/event");
            var call = (await chat.StartServerAsync()).Begin("instances", new { instance = "", wait_seconds = 100, cursor });
            await listens;
            return call;
        }
    }

    private static string CursorOf(ToolResult result) => result.Find("instances {\"wait_seconds\": 45, \"cursor\": \"(.*?)\"}");

    private static async Task<ToolResult> ListAfreshAsync(Chat chat, object arguments = null) =>
        await (await chat.StartServerAsync()).CallAsync("instances", arguments);
}
