namespace EndToEnd.Tests.Cards;

public class PageTests(PageRelays relays) : IClassFixture<PageRelays>
{
    private const string Box = "Message";
    private const string Attach = "Attach a picture or file";

    [Theory, BrowserOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_task_is_started_left_answered_from_a_push_reviewed_and_steered_with_the_gateway_restarted_on_the_way(string version)
    {
        var (relay, phone) = await relays.SignInAsync(version);
        await using var closing = phone;
        var (model, tools, writing, working) = (relay.Away.Model, relay.Away.Tools, new Gate(), new Gate());
        var task = model.On(
            "Add a dark theme.",
            new Step().Say("I'll start with ").WaitAt(writing).Say("the colours.").Call(tools.Write("theme.css", "body { background: black }\n")),
            tools.Shell("touch built.txt"),
            "The **dark theme** is in.");
        await phone.ShowsAsync("Projects on laptop");
        await phone.AuditAsync("board");
        Assert.DoesNotContain(relay.Away.Machine.PathOf("blog"), relay.Away.Machine.OpenFolders);

        await phone.TapAsync("laptop-blog", role: "link");
        await phone.TypeAsync(Box, task);
        await phone.TypeAsync("Worktree", "dark");
        await phone.TapTextAsync("Agent and model");
        await phone.ChooseAsync("Model", "scripted/two");
        await phone.AuditAsync("new-session");
        await phone.TapAsync("Send");
        await phone.ShowsAsync("I'll start with", "laptop-blog / dark");
        await phone.OpenAsync("about:blank");
        writing.Open();

        var push = await relay.Pushes.WaitForAsync(push => push.Title == "laptop-blog: waiting");
        Assert.Matches($@"^{relay.Url}/#instance=laptop-blog&session=ses_\w+$", push.Headers["Click"]);
        await phone.OpenAsync(push.Headers["Click"]);
        await phone.ShowsAsync("touch built.txt", "Run this command?");
        await phone.AuditAsync("request");
        relay.Gateway.Process.Dispose();
        await phone.ShowsAsync("Link lost.");
        await relay.Gateway.RestartAsync();
        await phone.TapAsync("Allow once");
        await phone.ShowsAsync("Finished", "is in.");
        var worktree = Assert.Single(relay.Away.Machine.WorktreesOf("blog"));
        Assert.True(File.Exists($"{worktree}/built.txt"));
        Assert.Equal((1, "two"), (model.AskCount(task), model.RequestsWith(task)[0].Model));

        await phone.TapAsync("theme.css", role: "link");
        await phone.ShowsAsync("+body { background: black }");
        await phone.DoAsync("goBack");
        await phone.TypeAsync(Box, model.On("Now the buttons.", new Step().Say("Starting on them.").WaitAt(working).Call(tools.Shell("echo one"))));
        await phone.TapAsync("Send");
        await phone.ShowsAsync("Starting on them.", "is in.");
        await phone.TypeAsync(Box, model.On("Make them all blue, please.", "They are blue."));
        await phone.AuditAsync("steer");
        await phone.TapAsync("Send");
        await Wait.Until(async () => await phone.TypedAsync(Box) == "", "the box to be emptied");
        working.Open();
        await phone.ShowsAsync("They are blue.", "Finished");
        Assert.Matches("(?s)Now the buttons.*all blue.*They are blue.*Finished · .*Add a dark theme", await phone.TextAsync());
        await phone.DoAsync("setViewportSize", new { width = 1280, height = 800 });
        await phone.AuditAsync("desktop");
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2), InlineData(OpenCodeBinaries.Earlier, Traits = ["Suite", "Slow"])]
    public async Task Each_kind_of_file_goes_once_whether_picked_or_pasted_and_a_reload_says_that_it_lost_them(string version)
    {
        var (relay, phone) = await relays.SignInAsync(version, "#instance=laptop-sketches");
        await using var closing = phone;
        using var picked = new PickedFiles(version);
        var model = relay.Away.Model;
        await phone.TypeAsync(Box, model.On("Make it look like this.", "I see them."));
        await phone.PickAsync(Attach, picked.Notes);
        await phone.ShowsAsync("notes.txt");
        await phone.DoAsync("reload");
        await phone.ShowsAsync("The files were not kept");

        await phone.PickAsync(Attach, picked.Paths);
        await phone.ShowsAsync(Path.GetFileName(picked.Paths[^1]));
        await phone.TapTextAsync("Agent and model");
        await phone.ChooseAsync("Model", SampleFiles.SeeingModel);
        await phone.AuditAsync("attach");
        await phone.TapAsync("Send");
        await phone.ShowsAsync("I see them.", "Attached: IMG 1;.jpg", "Finished");
        picked.AssertReceived(Assert.Single(model.RequestsWith("Make it look like this.")));

        await phone.TypeAsync(Box, model.On("And like these.", "Those too."));
        await phone.PickAsync(Attach, picked.Notes);
        await phone.PasteAsync(Box, "image.png", SampleFiles.Png);
        await phone.ShowsAsync("notes.txt", "image.png");
        await phone.BreakNextSendAsync(afterDelivery: true);
        await phone.TapAsync("Send");
        await phone.ShowsAsync("Your message arrived.", "Those too.");
        PickedFiles.AssertNotesAndPasted(Assert.Single(model.RequestsWith("And like these.")));
        Assert.Equal(0, await phone.CountAsync(".tray .row"));
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task The_most_that_may_be_attached_passes_the_proxy_and_the_gateway(string version)
    {
        var (relay, phone) = await relays.SignInAsync(version, "#instance=laptop-sketches");
        await using var closing = phone;
        using var picked = new PickedFiles(version);
        byte[] full = [.. SampleFiles.Pdf, .. SampleFiles.Heavy, .. SampleFiles.Heavy[..(5_000_000 - SampleFiles.Pdf.Length - SampleFiles.Heavy.Length)]];
        await phone.TypeAsync(Box, relay.Away.Model.On("Read both.", "Both are read."));
        await phone.TapTextAsync("Agent and model");
        await phone.ChooseAsync("Model", SampleFiles.SeeingModel);
        await phone.PickAsync(Attach, [.. "abc".Select(letter => SampleFiles.Save(picked.Folder, $"{letter}.pdf", full))]);
        await phone.ShowsAsync("c.pdf would make more than 5 files or 10 MB");
        await phone.TapAsync("Send");

        // The oldest version cannot give a PDF to the scripted provider.
        await phone.ShowsAsync(version == OpenCodeBinaries.Oldest ? "cannot take PDFs" : "Both are read.");
        Assert.All(relay.Away.Model.RequestsWith("Read both."), request => Assert.Equal([full, full], request.Files.Select(file => file.Bytes)));
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task A_draft_outlasts_a_reload_and_a_broken_send_is_looked_up_and_never_repeated(string version)
    {
        var (relay, phone) = await relays.SignInAsync(version, "#instance=laptop-shop");
        await using var closing = phone;
        var message = relay.Away.Model.On("Count the stock.", "Counted.");
        await phone.TypeAsync(Box, message);
        await phone.DoAsync("reload");
        Assert.Equal(message, await phone.TypedAsync(Box));

        await phone.BreakNextSendAsync(afterDelivery: true);
        await phone.TapAsync("Send");
        await phone.ShowsAsync("Your message arrived.");
        await phone.TapAsync("Open its session", role: "link");
        await phone.ShowsAsync("Counted.", "Finished");

        await phone.TypeAsync(Box, "For this session.");
        await phone.TapAsync("A new session", role: "link");
        await phone.ShowsAsync("Recent sessions");
        Assert.Equal("", await phone.TypedAsync(Box));
        await phone.TypeAsync(Box, "For a new one.");
        await phone.TypeAsync("Worktree", "../..");
        await phone.TapAsync("Send");
        await phone.ShowsAsync("It was not sent.");
        await phone.DoAsync("goBack");
        await phone.ShowsAsync("Counted.");
        Assert.Equal("For this session.", await phone.TypedAsync(Box));

        // The same words are in the session already, and must not pass for this message.
        await phone.TypeAsync(Box, message);
        await phone.BreakNextSendAsync(afterDelivery: false);
        await phone.TapAsync("Send");
        await phone.ShowsAsync("has not arrived");
        await phone.DoAsync("reload");
        await phone.ShowsAsync("has not arrived");
        await phone.AuditAsync("not-arrived");
        Assert.Equal((message, 1), (await phone.TypedAsync(Box), relay.Away.Model.AskCount(message)));

        await phone.BreakNextSendAsync(afterDelivery: true);
        await phone.TapAsync("Send");
        await phone.ShowsAsync("Your message arrived.");
        await Wait.Until(() => relay.Away.Model.AskCount(message) == 2, "the second asking");
        Assert.Equal("", await phone.TypedAsync(Box));
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task A_link_in_a_result_leads_through_signing_in_and_a_phone_that_wakes_shows_the_present(string version)
    {
        var relay = await relays.OfAsync(version);
        var (model, tools, writing) = (relay.Away.Model, relay.Away.Tools, new Gate());
        var message = model.Script(tools.Shell("touch odd.txt"), new Step().Say("After the tap, ").WaitAt(writing).Say("it went on."));
        var asked = await relay.Away.CallAsync("send", new { instance = "日本", message }, new() { ["GATEWAY_URL"] = relay.Url });
        await using var phone = await Phone.StartAsync(relays.Browser);

        await phone.OpenAsync(asked.Find(@"answer at (\S+)"));
        await phone.SignInAsync("a wrong code");
        await phone.ShowsAsync("That code is wrong");
        Assert.DoesNotContain("odd.txt", await phone.TextAsync());
        await phone.AuditAsync("sign-in");
        await phone.SignInAsync(await relay.Gateway.PairAsync());
        await phone.ShowsAsync("touch odd.txt", PageRelay.OddName);
        Assert.False(File.Exists(relay.Away.Machine.PathOf(PageRelay.OddName, "odd.txt")));
        await phone.TapAsync("Allow once");
        await phone.ShowsAsync("After the tap,");

        var losing = phone.LoseNextCallAsync();
        writing.Open();
        await losing;
        (await relay.Away.ReadAsync(new { instance = "日本", wait_seconds = 50 })).Is("finished");
        (await relay.Away.SendAsync(new { instance = "日本", message = model.Script("While you slept.") })).Is("finished");
        await phone.WakeAfterAsync(TimeSpan.FromHours(1));
        await phone.ShowsAsync("While you slept.");

        await phone.TapAsync("Back");
        await phone.TapAsync("Sign out");
        await phone.ShowsAsync("Sign in to see your agents");
        await relay.Gateway.Process.WaitForLineAsync("revoked: ");
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task Earlier_turns_are_read_and_undo_and_removing_a_worktree_ask_first(string version)
    {
        var relay = await relays.OfAsync(version);
        var (model, instance, worktree) = (relay.Away.Model, "laptop-notes", "spare");
        var session = (await relay.Away.SendAsync(new { instance, worktree, message = model.Script("The first answer.") })).SessionId();
        await relay.Away.SendAsync(new { instance, session, message = model.Script("The second answer.") });
        await relay.Away.SendAsync(new { instance, session, message = model.Script(relay.Away.Tools.Shell("echo x >third.txt"), "The third answer.") });
        var (_, phone) = await relays.SignInAsync(version, $"#instance={instance}&session={session}");
        await using var closing = phone;
        var folder = Assert.Single(relay.Away.Machine.WorktreesOf("notes"));

        foreach (var text in new[] { "The second answer.", "The first answer.", "The session began here." })
        {
            await phone.TapAsync("Show the turn before");
            await phone.ShowsAsync(text);
        }

        await phone.TapAsync("Remove worktree");
        await phone.TapAsync("Yes, remove");
        await phone.ShowsAsync("uncommitted changes: third.txt");
        await phone.TapAsync("Undo this turn", times: 2);
        await phone.AuditAsync("undo");
        Assert.True(File.Exists($"{folder}/third.txt"));
        await phone.TapAsync("Yes, undo");
        await phone.StopsShowingAsync("The third answer.");
        await phone.OffersAsync("Redo");

        // OpenCode 1.2 misses a write that comes as soon as this model's does.
        Assert.True(version == OpenCodeBinaries.Oldest || !File.Exists($"{folder}/third.txt"));
        File.Delete($"{folder}/third.txt");

        await phone.TapAsync("A new session", role: "link");
        await phone.ShowsAsync("Recent sessions");
        await phone.TapAsync("Remove worktree");
        await phone.AuditAsync("project");
        await phone.TapAsync("Yes, remove");
        await phone.ShowsAsync("Removed worktree spare");
        Assert.Empty(relay.Away.Machine.WorktreesOf("notes"));
    }

    /// <summary>Another port of the same host is the hardest case: the browser sends the cookie along.</summary>
    [Fact, Trait("Suite", "Slow"), Trait("Extra", "Ci")]
    public async Task Another_origin_s_page_in_the_same_browser_can_read_and_do_nothing()
    {
        var (relay, phone) = await relays.SignInAsync(OpenCodeBinaries.V2);
        await using var closing = phone;
        await phone.ShowsAsync("Projects on laptop");
        using var other = new PushReceiver();
        using var neighbour = await Caddy.StartAsync(other.Port);
        var message = relay.Away.Model.Script("Never said.");
        var attempts = $$"""
            (async () => {
              const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "send", arguments: { instance: "shop", message: "{{message}}" } } });
              const ask = (path, options) => fetch("{{relay.Url}}" + path, { credentials: "include", ...options }).then((answer) => answer.text(), () => "");
              const read = await Promise.all([
                ask("/"),
                ask("/mcp", { method: "POST", body, headers: { "Content-Type": "application/json", Accept: "application/json, text/event-stream" } }),
                ask("/mcp", { method: "POST", body, mode: "no-cors", referrerPolicy: "no-referrer" }),
                ask("/sign-out", { method: "POST", mode: "no-cors" }),
              ]);
              const frame = Object.assign(document.createElement("iframe"), { src: "{{relay.Url}}/" });
              await new Promise((loaded) => (document.body.appendChild(frame).onload = loaded));
              return read.join("");
            })()
            """;

        await phone.OpenAsync(neighbour.Url);
        Assert.Equal("", (string)await phone.DoAsync("evaluate", attempts));
        Assert.DoesNotContain(relay.Url, await phone.FrameAddressesAsync());

        await phone.OpenAsync(relay.Url);
        await phone.ShowsAsync("Projects on laptop");
        Assert.Equal("", (string)await phone.DoAsync("evaluate", "document.cookie"));
        Assert.Empty(relay.Away.Model.RequestsWith(message));
    }
}
