using System.Text.Json.Nodes;
using static Rig.SampleFiles;

namespace EndToEnd.Tests.Attaching;

/// <summary>OpenCode returns a prompt's files with every page that holds it, and the laptop's uplink would have to carry them.</summary>
[Collection(nameof(Sighted))]
public class TrafficTests(Sighted sighted)
{
    private static readonly byte[] Picture = Rig.Png.Of(600, 600);

    private static Variables WithCards => new() { ["CARDS"] = "true" };

    [Theory, QuickOn(OpenCodeBinaries.V2, AllInCi = true), VersionsBetween]
    public async Task A_turn_is_followed_polled_and_listed_without_its_picture(string version)
    {
        using var chat = await sighted.ChatAsync(version, WithCards);
        (await chat.SendAsync("Before.")).Is("finished");
        var thinking = new Gate();
        var message = chat.Model.Script(new Step().WaitAt(thinking).Call(chat.Tools.Shell("touch seen.txt")), chat.Tools.Shell("echo on"), "Seen.");
        (await chat.SendAsync(new { message, attach = Url("shot.png", Picture), wait_seconds = 0 })).Is("still running");
        await thinking.ReachedAsync();
        await chat.ReadAsync();

        var before = chat.Proxy.BytesToClient;
        await LookEveryWayAsync(chat, "busy");
        thinking.Open();
        var request = (await chat.ReadAsync(new { wait_seconds = 30 })).Is("waiting").RequestId();
        await LookEveryWayAsync(chat, "waiting");
        (await chat.SendAsync(new { request, approve = "once" })).Replies("Seen.").Has("attached: shot.png");
        await LookEveryWayAsync(chat, "idle");
        (await chat.ReadAsync()).Has("Before.", message, "> attachment shot.png", "Seen.");
        Assert.InRange(chat.Proxy.BytesToClient - before, 1, Picture.Length);

        (await chat.SendAsync(new { command = "undo" })).Has("Undid");
        (await chat.SendAsync("Instead.")).Replies("echo: Instead.");
        (await chat.ReadAsync()).Has("Before.", "Instead.").Lacks("shot.png");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1, AllInCi = true)]
    public async Task A_card_that_has_seen_a_picture_spares_it_even_with_a_new_process_for_each_poll(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        Gate[] gates = [new(), new(), new()];
        var steps = gates.Select((gate, index) => new Step().Say($"Step {index}.").WaitAt(gate).Call(chat.Tools.Shell("echo on")));
        await chat.SendAsync(new { message = chat.Model.Script([.. steps]), attach = Url("shot.png", Picture), wait_seconds = 0 });
        await Wait.Until(async () => (await chat.ReadAsync()).Text.Contains("(in progress)"), "the first step to be stored");
        async Task<JsonNode> PollAsync(JsonNode last) =>
            (await chat.Begin("read", new { card = true, seen = (string)last?["seen"] }, await chat.StartServerAsync(WithCards)).ResultAsync()).ForCard;

        var look = await PollAsync(null);
        Assert.Equal("shot.png", (string)look["steps"][0]["attached"][0]);
        var before = chat.Proxy.BytesToClient;
        foreach (var gate in gates)
        {
            await gate.ReachedAsync();
            look = await PollAsync(look);
            Assert.Equal("still running", (string)look["outcome"]);
            gate.Open();
        }

        await chat.Desk.TurnClosedAsync();
        look = await PollAsync(look);
        Assert.Equal("finished", (string)look["outcome"]);
        Assert.Matches("Step 2.*done", look["steps"].ToJsonString());
        Assert.InRange(chat.Proxy.BytesToClient - before, 1, Picture.Length / 2);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2, AllInCi = true)]
    public async Task A_picture_that_waits_behind_a_running_step_is_spared_too_and_what_follows_it_is_seen(string version)
    {
        using var chat = await sighted.ChatAsync(version, WithCards);
        var gate = new Gate();
        await chat.KeepBusyAsync(gate);
        (await chat.SendAsync(new { message = "One thing more.", if_busy = "steer", wait_seconds = 0 })).Is("still running");
        (await chat.SendAsync(new { message = "Also this.", attach = Url("shot.png", Picture), if_busy = "steer", wait_seconds = 0 })).Is("still running");
        await chat.ReadAsync();

        var before = chat.Proxy.BytesToClient;
        for (var look = 0; look < 3; look++)
            (await chat.ReadAsync()).Has("Also this.", "shot.png");
        (await chat.ReadAsync(new { card = true })).Is("still running");
        Assert.InRange(chat.Proxy.BytesToClient - before, 1, Picture.Length / 2);

        await chat.Desk.TypeAsync("Typed at the desk.");
        await chat.ReceivedAsync("Typed at the desk.");
        (await chat.ReadAsync()).Has("Also this.", "Typed at the desk.");
        gate.Open();
        (await chat.ReadAsync(new { wait_seconds = 30 })).Is("finished").Has("attached: shot.png");
    }

    /// <summary>A call has 6 s here, and the picture needs 10.</summary>
    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1)]
    public async Task A_picture_that_takes_longer_than_a_call_may_goes_on_arriving_for_the_next(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        (await chat.SendAsync(new { message = "Look.", attach = Url("shot.png", Heavy) })).Is("finished");
        var server = await chat.StartServerAsync(new() { ["CALL_TIMEOUT_MS"] = "2000" });
        var before = chat.Proxy.BytesToClient;
        chat.Proxy.BytesPerSecond = 300_000;

        (await chat.Begin("read", null, server).ResultAsync()).IsRefused("still crossing its link");
        chat.Proxy.BytesPerSecond = 0;
        (await chat.Begin("read", null, server).ResultAsync()).Has("shot.png", "echo: Look.");
        Assert.InRange(chat.Proxy.BytesToClient - before, Heavy.Length, Heavy.Length * 1.2);
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2, Traits = ["Extra", "Ci"])]
    public async Task The_most_that_may_be_attached_fits_in_a_small_heap_again_and_again(string version)
    {
        using var chat = await sighted.ChatAsync(version, new() { ["DOTNET_GCHeapHardLimit"] = $"{160 << 20:x}" });
        byte[] full = [.. Pdf.Concat(Heavy).Concat(Heavy).Take(5_000_000)];
        for (var round = 0; round < 2; round++)
        {
            var message = chat.Model.Script("Read.");
            (await chat.SendAsync(new { session = "new", message, attach = new[] { Url("a.pdf", full), Url("b.pdf", full) } })).Replies("Read.");
            Assert.Equal(2, Assert.Single(chat.Model.RequestsWith(message)).Files.Count(file => file.Bytes.AsSpan().SequenceEqual(full)));
        }
    }

    private static async Task LookEveryWayAsync(Chat chat, string state)
    {
        var seen = (string)(await chat.ReadAsync(new { card = true })).ForCard["seen"];
        Assert.False((await chat.ReadAsync(new { card = true, seen })).IsError);
        (await chat.ListAsync()).Has(state);
        (await (await chat.StartServerAsync()).ListAsync()).Has(state);
    }
}
