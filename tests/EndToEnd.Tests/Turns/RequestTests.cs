namespace EndToEnd.Tests.Turns;

public class RequestTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_permission_shows_everywhere_and_is_answered_only_by_its_id(string version)
    {
        using var chat = await Chat.StartAsync(version);
        const string Command = "cd . && touch \"a b.txt\"";
        var asked = (await chat.SendAsync(chat.Model.Script(chat.Tools.Shell(Command), "Never said."))).Is("waiting").Has(Command, "\"approve\": \"once\"", "touch *");
        var request = asked.RequestId();

        var fresh = await chat.StartServerAsync();
        (await fresh.ListAsync()).Has($"{Chat.Name}: waiting", request, Command);
        (await chat.Begin("read", null, fresh).ResultAsync()).Has("· waiting ·", request, Command);
        (await chat.SendAsync("something else")).IsRefused("busy waiting", request);
        (await chat.SendAsync(new { approve = "once" })).IsRefused("request is missing");
        (await chat.SendAsync(new { request = "per_unknown", approve = "once" })).IsRefused("not pending", request);
        (await chat.SendAsync(new { request, approve = "once", session = await chat.CreateSessionAsync() })).IsRefused("belongs to session");
        (await chat.SendAsync(new { request, answers = "yes" })).IsRefused("asks for permission");

        (await chat.SendAsync(new { request, approve = "reject" })).Is("finished").Has("call was rejected").Lacks("Never said.");
        (await chat.SendAsync(new { request, approve = "once" })).IsRefused("not pending");
        (await chat.ReadAsync()).Has("· idle ·", "(rejected)").Lacks("broke off");
        Assert.False(File.Exists(chat.OpenCode.Sandbox.PathOf("a b.txt")));
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_request_to_edit_a_file_shows_the_change_and_how_to_see_all_of_it(string version)
    {
        using var chat = await Customised.ChatAsync(version);
        var content = string.Concat(Enumerable.Range(1, 600).Select(line => $"line {line}\n"));
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Write("guarded.txt", content)));

        asked.Is("waiting").Has("guarded.txt", "    +line 1\n", "That is only its start").Lacks("line 600");
        (await chat.Server.CallAsync("read", asked.Find("before approving: read (.*)"))).Has("asks to make", "\n+line 1\n", "\n+line 600");
        await chat.SendAsync(new { request = asked.RequestId(), approve = "reject" });
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Approving_always_spares_the_next_request_of_its_kind(string version)
    {
        // The approval outlasts the session, so this OpenCode is not shared.
        using var sandbox = new Sandbox(version);
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartAsync(openCode);
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch one.txt"), chat.Tools.Shell("touch two.txt"), "Both."));

        (await chat.SendAsync(new { request = asked.Is("waiting").RequestId(), approve = "always" })).Replies("Both.");
        (await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch three.txt"), "Third."))).Replies("Third.");
        Assert.All(["one.txt", "two.txt", "three.txt"], name => Assert.True(File.Exists(sandbox.PathOf(name)), name));
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_reason_for_rejecting_reaches_the_agent(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var prompt = chat.Model.Script(chat.Tools.Shell("touch no.txt"), "Understood.");
        var asked = await chat.SendAsync(prompt);

        (await chat.SendAsync(new { request = asked.RequestId(), approve = "reject", message = "use mkdir" })).Replies("Understood.");
        Assert.Contains("use mkdir", (await chat.Model.AskedAsync(prompt, step: 1)).ToolResults[0]);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task The_request_of_an_aborted_turn_never_comes_back(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var request = (await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch stale.txt")))).Is("waiting").RequestId();
        (await chat.SendAsync(new { abort = true })).Is("aborted");
        (await chat.ReadAsync(new { wait_seconds = 30 })).Is("aborted").Lacks(request);

        // An abort at the laptop leaves its request listed.
        request = (await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch stale.txt")))).Is("waiting").RequestId();
        await chat.PostAsync($"{chat.SessionRoute}/{chat.Session}/{(chat.IsV2 ? "interrupt" : "abort")}", new { });
        await Wait.Until(async () => (await chat.ReadAsync()).Text.Contains("· idle ·", StringComparison.Ordinal), "the session to stop");

        var gate = new Gate();
        (await chat.SendAsync(new { message = chat.Model.Script(new Step().WaitAt(gate).Say("Next.")), wait_seconds = 0 })).Is("still running").Lacks(request);
        await gate.ReachedAsync();
        (await chat.SendAsync(new { request, approve = "once" })).IsRefused("not pending");
        gate.Open();
        (await chat.ReadAsync(new { wait_seconds = 60 })).Replies("Next.");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Questions_take_labels_or_free_text_and_can_be_dismissed(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var prompt = chat.Model.Script(chat.Tools.Questions(("Colour?", ["Red", "Blue"], false), ("Sizes?", ["S", "M", "L"], true)), chat.Tools.Question("Sure?", "Yes"));
        var request = (await chat.SendAsync(prompt)).Is("waiting").Has("1. Colour? (one answer", "2. Sizes? (any number", "Choose Blue").RequestId();

        (await chat.SendAsync(new { request, answers = """[["Red"]]""" })).IsRefused("2 questions");
        (await chat.SendAsync(new { request, approve = "once" })).IsRefused("is a question");
        var second = (await chat.SendAsync(new { request, answers = """[["teal"], ["s", "L"]]""" })).Is("waiting").Has("Sure?");
        Assert.Matches("teal.*S, L", (await chat.Model.AskedAsync(prompt, step: 1)).ToolResults[0]);
        (await chat.SendAsync(new { request = second.RequestId(), approve = "reject" })).Is("finished").Has("question call was rejected");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_request_from_two_levels_down_is_found_and_an_abort_stops_every_level(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var inner = chat.Model.Script(chat.Tools.Shell("touch deep.txt"));
        var outer = chat.Model.Script(chat.Tools.Subagent(inner));
        var asked = await chat.SendAsync(new { session = "new", message = chat.Model.Script(chat.Tools.Subagent(outer, agent: "boss")) });

        asked.Is("waiting").Has("from a subagent", "touch deep.txt");
        (await chat.ReadAsync()).Has(asked.SessionId(), asked.RequestId());
        (await chat.SendAsync(new { abort = true })).Is("aborted").Has("2 subagents");
        (await chat.ListAsync()).Has($"{Chat.Name}: idle");
    }
}
