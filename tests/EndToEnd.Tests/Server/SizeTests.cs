using System.Text.Json;
using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Server;

/// <summary>Each runs the server under a cap on its heap, so that unbounded reading fails.</summary>
public class SizeTests
{
    private const int Megabyte = 1024 * 1024;

    public static Variables MemoryCap => new() { ["DOTNET_GCHeapHardLimit"] = $"{384 * Megabyte:x}" };

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_reply_of_ten_megabytes_arrives_and_can_be_paged(string version)
    {
        using var openCode = await OpenCodeServer.StartAsync(version);
        using var chat = await Chat.StartAsync(openCode, MemoryCap);
        var chunks = Enumerable.Range(0, 10).Select(index => $"<{index}>" + string.Concat(Enumerable.Repeat("word ", Megabyte / 5)) + ".").ToList();
        var result = (await chat.SendAsync(chat.Model.Script(new Step().Say(chunks)))).Is("finished").Has("<0>word", "characters left out");

        Assert.True(string.Concat(chunks) == result.StreamedText(), "The streamed reply differs.");
        Assert.InRange(result.Text.Length, 25_000, 30_000);
        var start = result.Text.IndexOf("\n[…", StringComparison.Ordinal);
        Assert.StartsWith(chunks[0].Substring(start, 1000), (await chat.ReadAsync(new { cursor = result.Find("\"cursor\": \"(.*?)\"") })).Text);
    }

    [Fact]
    public async Task A_long_session_is_read_a_page_at_a_time_and_huge_messages_spoil_nothing()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1, MemoryCap);
        var served = 0;
        string Message(int index) => JsonSerializer.Serialize(new
        {
            info = new { id = $"msg_{index}", sessionID = chat.Session, role = index % 2 == 0 ? "user" : "assistant", parentID = $"msg_{index - 1}", finish = "stop", time = new { created = index, completed = index } },
            parts = new object[]
            {
                index == 4_997
                    ? new { id = "t", sessionID = "s", messageID = "m", type = "tool", tool = "dump", state = new { status = "completed", input = new { }, output = new string('o', 20 * Megabyte) + "END" } }
                    : new { id = "p", sessionID = "s", messageID = "m", type = "text", text = index == 4_989 ? new string('h', 70 * Megabyte) : $"text {index}." },
            },
        });
        var messages = Enumerable.Range(0, 5_000).Select(Message).ToArray();
        using var standIn = StandIn.Replaying(chat.OpenCode, request =>
        {
            if (Regex.Match(request, chat.Session + @"/message\?limit=(\d+)(&before=(\d+))?") is not { Success: true } page)
                return null;
            var end = page.Groups[3].Success ? int.Parse(page.Groups[3].Value, null) : 5_000;
            var start = Math.Max(0, end - int.Parse(page.Groups[1].Value, null));
            Interlocked.Add(ref served, end - start);
            return StandIn.Response($"[{string.Join(',', messages[start..end])}]", headers: start > 0 ? $"x-next-cursor: {start}" : "x: y");
        });
        chat.Registry.Register(Chat.Name, chat.OpenCode, standIn.Port);

        (await chat.ReadAsync()).Has("text 4990.", "> dump", "text 4999.");
        Assert.Equal(10, served);
        (await chat.ReadAsync(new { view = "full", message_limit = 4 })).Has("output:\nooo", "oooEND", "text 4999.");

        var oversized = await chat.ReadAsync(new { message_limit = 12 });
        oversized.Has("text 4988.", "hhh [... 48234496 more bytes are over the size limit]", "text 4999.");
        var rest = await chat.ReadAsync(new { message_limit = 5_000, cursor = Older(await chat.ReadAsync(new { message_limit = 2, cursor = Older(oversized) })) });
        rest.Has("text 0.", "text 4985.").Lacks("Older messages");

        static string Older(ToolResult result) => result.Find("Older.*\"cursor\": \"(.*?)\"");
    }

    [Fact]
    public async Task A_message_past_the_limit_is_refused_and_one_below_it_is_sent()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1, MemoryCap);

        (await chat.SendAsync(new string('x', 80 * Megabyte))).IsRefused("message is over the limit of 1000000 characters");
        Assert.Empty(await chat.StoredPromptsAsync());
        var longest = chat.Model.Script("Read it.").PadRight(1_000_000, 'é');
        (await chat.SendAsync(longest)).Replies("Read it.");
        Assert.Equal([longest], await chat.StoredPromptsAsync());
    }
}
