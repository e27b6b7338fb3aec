using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Turns;

public class ReadingTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Cursors_reach_every_character_and_every_older_message(string version)
    {
        const int Max = 1500;
        using var chat = await Chat.StartAsync(version, new() { ["MAX_RESULT_CHARS"] = $"{Max}" });
        await chat.SendAsync("oldest");
        var reply = string.Concat(Enumerable.Range(0, 700).Select(count => $"{count}😀"));
        var sent = await chat.SendAsync(chat.Model.Script(reply));
        var read = await chat.ReadAsync(new { message_limit = 1 });

        // The cursors must still hold after the session has grown, and in another process.
        await chat.SendAsync("newest");
        var other = await chat.StartServerAsync(new() { ["MAX_RESULT_CHARS"] = $"{Max}" });
        Assert.StartsWith(reply + "\n\n[finished", await sent.Has("0😀1😀", "699😀", "left out").UncutAsync(other, Chat.Name, Max));
        Assert.Contains(reply, await read.UncutAsync(other, Chat.Name, Max));

        var roles = new List<string>();
        for (var page = await chat.ReadAsync(new { message_limit = 2 }); ; page = await chat.ReadAsync(new { message_limit = 2, cursor = page.Find("Older messages:.*\"cursor\": \"(.*?)\"") }))
        {
            roles.InsertRange(0, Regex.Matches(page.Text, @"^\[(user|assistant) ", RegexOptions.Multiline).Select(match => match.Groups[1].Value));
            if (!page.Text.Contains("Older messages", StringComparison.Ordinal))
            {
                page.Has("echo: oldest");
                break;
            }
        }

        Assert.Equal(["user", "assistant", "user", "assistant", "user", "assistant"], roles);
        (await chat.ReadAsync(new { cursor = "0:nonsense" })).IsRefused("cursor is not one");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Attachments_are_named_and_never_inlined(string version)
    {
        using var chat = await Chat.StartAsync(version);
        const string Pixel = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
        var (text, url) = (chat.Model.Script("A dot."), $"data:image/png;base64,{Pixel}");
        await chat.PromptDirectlyAsync(text, chat.IsV2
            ? new { files = new[] { new { uri = url, name = "dot.png" } } }
            : new { parts = new object[] { new { type = "text", text }, new { type = "file", mime = "image/png", filename = "dot.png", url } } });
        await chat.Model.AskedAsync(text);

        (await chat.ReadAsync(new { view = "full", wait_seconds = 60 })).Has("> attachment dot.png (image/png)", "A dot.", "[finished").Lacks(Pixel[..20]);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task To_dos_are_shown(string version)
    {
        using var chat = await Chat.StartAsync(version);
        await chat.SendAsync(chat.Model.Script(chat.Tools.Todos(("Write tests", "completed"), ("Ship", "pending"))));

        (await chat.ReadAsync()).Has("To-dos:\n  [completed] Write tests\n  [pending] Ship");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_watch_collects_work_as_it_ends_or_starts_to_wait(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        Task<ToolResult> WatchAsync(double seconds) => chat.Server.CallAsync("instances", new { wait_seconds = seconds });
        async Task<string> HandOutAsync(Step step) =>
            (await chat.SendAsync(new { session = "new", message = chat.Model.Script(step), wait_seconds = 0 })).Is("still running").Has("was delivered").SessionId();
        (await WatchAsync(30)).Has("nothing to wait for");
        var (ends, asks, fails) = (new Gate(), new Gate(), new Gate());
        var ending = await HandOutAsync(new Step().WaitAt(ends).Say("Done."));
        var asking = await HandOutAsync(new Step().WaitAt(asks).Call(chat.Tools.Shell("touch watched.txt")));
        var failing = await HandOutAsync(new Step().WaitAt(fails).Fail(400, "No luck"));

        (await WatchAsync(3)).Has("Nothing finished", "Still busy: laptop-shop (no activity for ");
        var watch = WatchAsync(50);
        ends.Open();
        (await watch).Has($"laptop-shop finished. Get its reply with read {{\"instance\": \"laptop-shop\", \"session\": \"{ending}\"");

        // This one ends between two calls.
        fails.Open();
        await chat.Begin("read", new { session = failing, wait_seconds = 60 }, await chat.StartServerAsync()).ResultAsync();
        (await WatchAsync(50)).Has("laptop-shop failed (No luck)", failing);

        asks.Open();
        var waiting = (await WatchAsync(50)).Has($"waiting for an answer in session {asking}", "touch watched.txt");
        await chat.SendAsync(new { request = waiting.RequestId(), approve = "reject" });
    }
}
