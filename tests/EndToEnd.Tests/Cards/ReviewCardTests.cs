namespace EndToEnd.Tests.Cards;

[Collection(nameof(CardLaptops))]
public class ReviewCardTests(CardLaptops laptops)
{
    private const string Instance = CardLaptop.Name;

    [Theory, BrowserOn(OpenCodeBinaries.V1)]
    public async Task Changes_open_into_diffs_that_go_full_screen_and_page_on(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        laptop.Sandbox.Write("prices.csv", string.Concat(Enumerable.Range(1, 1_200).Select(line => $"item {line}, with a name of some length;\n")));
        laptop.Sandbox.Write("package-lock.json", "{ \"lockfileVersion\": 3 }\n");
        laptop.Sandbox.Write(".env", "API_KEY=never-shown\n");
        File.Delete(laptop.Sandbox.PathOf("README.md"));

        var card = await chat.ModelCallsAsync("read", new { instance = Instance, view = "changes" });
        await card.ShowsAsync("4 files", "+1201");
        await card.TapAsync("Show details");
        await card.OffersAsync("Refresh");
        foreach (var file in new[] { ".env", "README.md", "package-lock.json" })
            await card.TapTextAsync(file);
        await card.ShowsAsync("which is never shown", "-A project for tests.", "\"lockfileVersion\": 3");
        Assert.DoesNotContain("+0 −0", await card.TextAsync());
        await card.AuditAsync("changes");

        await card.TapAsync("Full screen");
        await card.TapTextAsync("prices.csv");
        await card.OffersAsync("Leave full screen");
        await card.AuditAsync("full-screen");
        while (await card.CountAsync(".pages button") > 0)
        {
            await card.TapAsync("Show more");
            await card.StopsShowingAsync("Loading…");
        }

        var text = await card.TextAsync();
        Assert.Equal(Enumerable.Range(1, 1_200).Select(line => $"+item {line}, with a name of some length;"), text.Split('\n').Where(line => line.StartsWith("+item", StringComparison.Ordinal)));
        Assert.DoesNotContain("never-shown", text);
    }

    [Theory, BrowserOn]
    public async Task An_old_card_of_the_latest_session_s_diff_keeps_to_that_session(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        var server = await laptop.StartServerAsync();
        var session = (await server.CallAsync("send", laptop.Prompt("Write the first.", laptop.Tools.Write("first.txt", "one\n"), "Done."))).SessionId();
        var card = await chat.ModelCallsAsync("read", new { instance = Instance, view = "diff" });
        await card.ResultAsync();
        await server.CallAsync("send", laptop.Prompt("Write nothing.", "Done."));

        chat.StripsFirstResult = true;
        var again = await chat.MountAgainAsync(card);
        await again.TapAsync("Show details");
        await again.OffersAsync("Refresh");
        Assert.Equal(session, (string)again.Calls.Single()["arguments"]["session"]);
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task Text_and_pictures_are_shown_in_the_host_s_colours_and_font(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        chat.StripsFirstResult = true;
        laptop.Sandbox.Write("notes.txt", string.Concat(Enumerable.Range(1, 400).Select(line => $"{line} {new string('x', 90)}\n")) + "The end.\n");
        await File.WriteAllBytesAsync(laptop.Sandbox.PathOf("page.png"), Png.Of(240, 120));

        var turn = await chat.ModelCallsAsync("send", laptop.Prompt("How does the page look?", laptop.Tools.Read("page.png"), "Rather noisy."));
        await turn.ResultAsync();
        await turn.ShowsAsync("Finished");
        await turn.ExpandAsync();
        await Wait.Until(async () => await turn.CountAsync("img[src^='data:image/png']") == 1, "the tool's picture");
        await turn.AuditAsync("turn-picture");

        var picture = await chat.ModelCallsAsync("read", new { instance = Instance, path = "page.png", view = "messages", cursor = "", wait_seconds = 0 });
        await picture.ShowsAsync("bytes");
        await picture.TapAsync("Show details");
        Assert.Equal(1, await picture.CountAsync("img[src^='data:image/png']"));
        await picture.AuditAsync("picture");

        var file = await chat.ModelCallsAsync("read", new { instance = Instance, path = "notes.txt" });
        await file.TapAsync("Show details");
        await file.OffersAsync("Refresh");
        var variables = new Variables { ["--color-background-primary"] = "rgb(1, 2, 3)", ["--font-sans"] = "Georgia" };
        await file.ChangeContextAsync(new { styles = new { variables } });
        await file.TapAsync("Show more");
        await file.ShowsAsync("The end.");
        Assert.Equal(401, await file.CountAsync(".code > div"));
        Assert.Equal(("rgb(1, 2, 3)", "Georgia"), (await file.StyleAsync("main", "backgroundColor"), await file.StyleAsync("h1", "fontFamily")));
    }
}
