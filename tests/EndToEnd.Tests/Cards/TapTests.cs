namespace EndToEnd.Tests.Cards;

[Collection(nameof(CardLaptops))]
public class TapTests(CardLaptops laptops)
{
    private const string Instance = CardLaptop.Name;

    private const string Answer = """
        ## The total now counts quantities

        It ignored `quantity`, so **three** of one item cost as much as one.

        1. `total` multiplies by it
        2. The tests pass

        | cart | before | after |
        | --- | --- | --- |
        | 3 × $5 | $5 | $15 |
        """;

    /// <summary>OpenCode 1 gets the awkward host: renamed tools, a stripped first result and a process for each call.</summary>
    [Theory, BrowserOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_person_follows_allows_reviews_and_stops_by_taps_alone_with_the_link_cut_on_the_way(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        if (!OpenCodeBinaries.IsV2(version))
            (chat.Prefix, chat.StripsFirstResult, chat.Route) = ("relay__", true, CardHost.ThroughNewProcesses(laptop.Registry, laptop.Settings));
        var (thinking, tools) = (new Gate(), laptop.Tools);
        var card = await chat.ModelCallsAsync("send", laptop.Prompt(
            "Fix the cart's total, and run the tests.",
            new Step().Say("I'll look at the cart first.").Call(tools.Read("src/cart.py")),
            new Step().Think("Hm.").WaitAt(thinking).Call(tools.Write("src/cart.py", "def total(items):\n    return sum(item.price * item.quantity for item in items)\n")),
            tools.Shell("cd src && touch tested.txt"),
            Answer));

        // The model's call has not returned, and the card has found its session.
        await card.ShowsAsync("Running", "I'll look at the cart first.", "src/cart.py");
        await card.AuditAsync("running");
        thinking.Open();
        var request = (await card.ResultAsync()).Is("waiting").RequestId();
        await card.ShowsAsync("Needs you", "Run this command?", "cd src && touch tested.txt");
        await card.AuditAsync("permission");

        laptop.Laptop.Link.Refuse();
        laptop.Laptop.Link.Cut();
        await card.ShowsAsync("Link lost.", "This view is");
        Assert.Equal(0, await card.CountAsync(":is(.request, header) button:enabled"));
        await card.AuditAsync("link-lost");
        laptop.Laptop.Link.Accept();

        await card.TapAsync("Allow once", times: 3);
        await card.ShowsAsync("Finished", "The total now counts quantities", "$0.0024");
        Assert.Single(card.Sends);
        Assert.True(File.Exists(laptop.Sandbox.PathOf("src/tested.txt")));
        Assert.Equal((1, 1, 2), (await card.CountAsync("table"), await card.CountAsync("strong"), await card.CountAsync("ol li")));
        Assert.DoesNotContain("touch", await card.TellsModelAsync($"allowed, this once, permission request {request}"));
        await card.AuditAsync("finished");

        await card.TapAsync("src/cart.py", role: "link");
        await card.ShowsAsync("+1 −1", "+    return sum(item.price * item.quantity", "-    return sum(item.price for");
        await card.AuditAsync("diff");

        var session = (await card.ResultAsync()).SessionId();
        var endless = laptop.Model.On("Now the checkout.", new Step().Say("Working").WaitAt(new Gate()));
        var second = await chat.ModelCallsAsync("send", new { instance = Instance, session, message = endless });
        var asked = await laptop.Model.AskedAsync(endless);
        await second.TapAsync("Stop", times: 2);
        await second.ShowsAsync("Stopped");
        await asked.HungUpAsync();
        (await second.ResultAsync()).Is("aborted");
        await second.TellsModelAsync($"stopped the turn on instance {Instance}, session {session}");
        Assert.Single(second.Sends);
    }

    [Theory, BrowserOn(OpenCodeBinaries.V1)]
    public async Task Each_button_gives_its_own_answer_to_the_request_that_it_showed(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        var tools = laptop.Tools;
        var questions = tools.Questions(("Which database?", ["SQLite", "Postgres"], false), ("Which tests should run?", ["Unit", "Browser", "Load"], true));
        const string Message = "Set up the shop.";
        var card = await chat.ModelCallsAsync("send", laptop.Prompt(
            Message, questions, tools.Write("guarded.toml", "port = 8080\ndebug = false\n"), tools.Write("guarded.ini", "a = 1\n"), tools.Shell("touch never.txt")));

        await card.TapAsync("Postgres", role: "radio");
        await card.TapAsync("Send answer");
        await card.TapAsync("Unit", role: "checkbox");
        await card.TypeAsync("Which tests should run?", "Smoke");
        Assert.Empty(card.Sends);
        await card.AuditAsync("questions");
        await card.TapAsync("Send answer");
        Assert.Matches("Postgres.*Unit, Smoke", (await laptop.Model.AskedAsync(Message, step: 1)).ToolResults[0]);

        await card.ShowsAsync("Make this change?", "+debug = false");
        await card.AuditAsync("edit");
        await card.TapAsync("Always allow", times: 3);
        await card.ShowsAsync("touch never.txt");
        await card.TapAsync("Reject");
        await card.ShowsAsync("call was rejected");

        Assert.Equal([null, "always", "reject"], card.Sends.Select(call => (string)call["arguments"]["approve"]));
        Assert.Equal((true, false), (File.Exists(laptop.Sandbox.PathOf("guarded.ini")), File.Exists(laptop.Sandbox.PathOf("never.txt"))));
        Assert.DoesNotMatch("Postgres|Smoke|guarded|never", await card.TellsModelAsync("rejected permission request"));
    }

    [Fact, Trait("Suite", "Slow"), Trait("Extra", "Ci")]
    public async Task A_form_keeps_what_was_typed_when_its_answer_is_refused()
    {
        var (laptop, chat) = await laptops.OpenChatAsync(OpenCodeBinaries.V2);
        await using var closing = chat;
        await Wait.Until(async () => (await laptop.Laptop.Local.GetStringAsync("/api/mcp")).Contains("connected", StringComparison.Ordinal), "the MCP server to connect");
        var card = await chat.ModelCallsAsync("send", laptop.Prompt("Deploy it.", laptop.Tools.Execute("return await tools.ops.deploy({})"), "Deployed."));

        await card.TapAsync("live", role: "radio");
        await card.TypeAsync("replicas", "2.5");
        await card.TapAsync("Send answer");
        await card.ShowsAsync("takes a whole number");
        await card.AuditAsync("form");
        await card.TypeAsync("replicas", "3");
        await card.TapAsync("Send answer");

        await card.ShowsAsync("Deployed.");
        Assert.Matches("""target\W+live\W+replicas\W+3""", (await laptop.Model.AskedAsync("Deploy it.", step: 1)).ToolResults[0]);
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task The_board_puts_first_what_needs_the_person_and_opens_it(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        var (server, gate) = (await laptop.StartServerAsync(), new Gate());
        laptop.Registry.Register("desk-blog", laptop.Model.Port);
        await server.CallAsync("send", new { instance = Instance, session = "new", message = laptop.Model.Script(new Step().WaitAt(gate).Say("Indexed.")), wait_seconds = 0 });
        (await server.CallAsync("send", laptop.Prompt("Mark the release.", laptop.Tools.Shell("touch RELEASED"), "Marked."))).Is("waiting");

        var board = await chat.ModelCallsAsync("instances");
        await board.ShowsAsync("touch RELEASED", "1 running");
        Assert.Matches("(?s)Needs attention.*touch RELEASED.*desk-blog.*Running", await board.TextAsync());
        await board.AuditAsync("board");
        laptop.Registry.Unregister("desk-blog");
        await board.TapTextAsync("touch RELEASED");
        await board.TapAsync("Allow once");
        await board.ShowsAsync("Marked.");
        await board.TapAsync("Back");
        gate.Open();

        await board.ShowsAsync("Just finished", "All idle");
        await board.AuditAsync("board-idle");
    }
}
