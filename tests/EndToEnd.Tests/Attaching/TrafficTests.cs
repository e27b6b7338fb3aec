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

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2, AllInCi = true)]
    public async Task So_is_a_picture_that_waits_behind_a_running_step_and_what_follows_it_is_seen(string version)
    {
        using var chat = await sighted.ChatAsync(version, WithCards);
        var gate = new Gate();
        await chat.KeepBusyAsync(gate);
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

    private static async Task LookEveryWayAsync(Chat chat, string state)
    {
        var seen = (string)(await chat.ReadAsync(new { card = true })).ForCard["seen"];
        Assert.False((await chat.ReadAsync(new { card = true, seen })).IsError);
        (await chat.ListAsync()).Has(state);
        (await (await chat.StartServerAsync()).ListAsync()).Has(state);
    }
}
