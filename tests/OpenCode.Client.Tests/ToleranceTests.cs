using System.Text;

namespace OpenCode.Client.Tests;

/// <summary>What a later OpenCode might send, which no binary of today can be made to.</summary>
public class ToleranceTests
{
    private const string Ids = """ "sessionID":"ses_1","messageID":"msg_1" """;

    [Fact]
    public async Task Unknown_fields_and_parts_and_half_an_emoji_leave_a_message_readable()
    {
        using var server = Serve($$$"""
            [{"info":{"id":"msg_1","sessionID":"ses_1","role":"assistant","time":{"created":1,"completed":2},"finish":"stop","mood":[1]},"parts":[
              {"id":"a",{{{Ids}}},"type":"hologram","text":{"deep":[{}]},"state":7},
              {"id":"b",{{{Ids}}},"type":"text","text":"cut \ud83d\n\"here\"","sparkle":true},
              {"id":"c",{{{Ids}}},"type":"tool","tool":"plugin_x","state":{"status":"dreaming","input":{"n":1,"target":"\udc00"} } }]}]
            """);
        using var link = new Link(new($"http://127.0.0.1:{server.Port}"), null);

        var message = Assert.Single((await (await Dialects.DetectAsync(link, default)).GetMessagesAsync("ses_1", 1, null, true, default)).Messages);

        Assert.Equal("cut \ud83d\n\"here\"", message.Text);
        Assert.Equal(("plugin_x", "\udc00"), message.Parts.OfType<ToolPart>().Select(tool => (tool.Name, tool.Subject)).Single());
    }

    [Fact]
    public async Task Unknown_and_broken_events_are_passed_over()
    {
        using var server = Serve($$$"""
            data: {"type":"weather.changed","properties":{"part":3}}

            data: "not json

            data: {"type":"message.part.delta","properties":{{{{Ids}}},"partID":"p","field":"text","delta":"hi"}}


            """);
        using var link = new Link(new($"http://127.0.0.1:{server.Port}"), null);
        using var subscription = await (await Dialects.DetectAsync(link, default)).SubscribeAsync(default);

        Assert.Equal(new TextDelta("ses_1", "msg_1", "p", "hi"), await subscription.ReadAsync(default).FirstAsync());
    }

    [Fact]
    public async Task An_id_stays_one_segment_of_the_path_and_replies_are_asked_for_compressed()
    {
        using var server = Serve("[]");
        using var proxy = new FaultProxy(server.Port);
        var sent = new StringBuilder();
        proxy.AddHook(chunk =>
        {
            sent.Append(chunk.Direction == Direction.ToServer ? chunk.Text : "");
            return Verdict.Pass;
        });
        using var link = new Link(new($"http://127.0.0.1:{proxy.Port}/base/"), null);
        var client = await Dialects.DetectAsync(link, default);

        await client.GetMessagesAsync("../x?y#z", 0, "a&b", false, default);

        Assert.Contains("GET /base/session/..%2Fx%3Fy%23z/message?limit=1&before=a%26b HTTP/1.1", sent.ToString());
        Assert.Contains("Accept-Encoding: gzip", sent.ToString());
        await Assert.ThrowsAsync<OpenCodeException>(() => client.GetSessionAsync("..", default));
    }

    private static StandIn Serve(string body) => new(async (request, stream) =>
        await stream.WriteAsync(StandIn.Response(request.EndsWith("/health", StringComparison.Ordinal) ? """{"healthy":true,"version":"1.99.0"}""" : body)));
}
