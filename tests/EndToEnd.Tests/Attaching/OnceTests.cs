using static Rig.SampleFiles;

namespace EndToEnd.Tests.Attaching;

[Collection(nameof(Sighted))]
public class OnceTests(Sighted sighted)
{
    private const string Prompting = "POST .*/prompt";

    [Theory, QuickOn(OpenCodeBinaries.V2, AllInCi = true, With = ["steer"]), QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V2, With = ["queue"])]
    public async Task The_same_words_with_the_same_picture_are_a_retry_and_with_another_a_new_message(string version, string ifBusy)
    {
        using var chat = await sighted.ChatAsync(version);
        var gate = new Gate();
        var message = chat.Model.Script(new Step().WaitAt(gate).Say("Seen."));
        Task<ToolResult> SendAsync(byte[] picture, string if_busy = "refuse") =>
            chat.CallAfreshAsync("send", new { message, attach = picture is null ? null : Url("shot", picture), if_busy, wait_seconds = 0 });

        (await SendAsync(Jpeg)).Is("still running");
        await gate.ReachedAsync();
        (await SendAsync(Jpeg)).Has("was not sent again", "attached: shot");
        (await SendAsync(null)).IsRefused("is busy");
        (await SendAsync(Gif)).IsRefused("is busy");
        (await SendAsync(Gif, ifBusy)).Is("still running").Lacks("not sent again");
        (await SendAsync(Gif, ifBusy)).Has("was not sent again");
        (await chat.ReadAsync()).Has(chat.IsV2 ? $"{message}\", with shot" : "shot (image/gif)");
        gate.Open();

        await Wait.Until(() => chat.Model.RequestsWith(message).Count == 2, "the second picture");
        (await chat.ReadAsync(new { wait_seconds = 30 })).Is("finished");
        Assert.Equal([Jpeg, Gif], chat.Model.RequestsWith(message).Select(request => Assert.Single(request.Files).Bytes));
        Assert.Equal([message, message], await chat.StoredPromptsAsync());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Files_go_with_a_command_a_fork_and_an_interruption(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        string[] attach = [Url("dot.webp", Webp)];
        await chat.KeepBusyAsync(new());
        var (interrupting, greeted, forked) = (chat.Model.Script("One."), chat.Model.Script("Two."), chat.Model.Script("Three."));

        (await chat.SendAsync(new { message = interrupting, attach, if_busy = "interrupt" })).Replies("One.");
        (await chat.SendAsync(new { message = greeted, attach, command = "greet" })).Replies("Two.").Has("attached: dot.webp");
        (await chat.SendAsync(new { message = forked, attach, command = "fork" })).Replies("Three.").Has("Forked");
        Assert.All([interrupting, greeted, forked], message => Assert.Equal(Webp, Assert.Single(Assert.Single(chat.Model.RequestsWith(message)).Files).Bytes));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task An_upload_that_is_cut_is_in_no_doubt_and_starts_again(string version)
    {
        using var chat = await sighted.ChatAsync(version, new() { ["PREPARE_TIMEOUT_MS"] = "3600000" });
        var cut = chat.Proxy.CutDuringRequest(Prompting, afterBytes: 100_000);

        await SendOnceAsync(chat, Heavy);
        await cut;
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1, Traits = ["Extra", "Ci"]), InlineData(OpenCodeBinaries.V2)]
    public async Task A_prompt_that_OpenCode_is_slow_to_store_is_not_sent_again_after_a_cut(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        var cut = chat.IsV2 ? CutOnceUploadedAsync(chat) : chat.Proxy.CutAfterRequest(Prompting);

        await SendOnceAsync(chat, Rig.Png.Of(6_000, 6_000, noisyRows: 100));
        await cut;
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1)]
    public async Task Nor_is_one_that_turns_up_long_after_its_cut_and_one_that_never_does_is(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        var (late, looks) = (new MemoryStream(), new Gate());
        var (held, seen) = (0, 0);
        chat.Proxy.AddHook(chunk =>
        {
            // The pauses between 25 looks come to about 10 s.
            if (held != 0 && chunk.Contains("/message?") && ++seen == 25)
                looks.Open();
            if (held == 0 && chunk.Contains("/prompt_async"))
                held = chunk.Connection;
            if (chunk.Connection != held || chunk.Direction != Direction.ToServer || chunk.Contains("GET /"))
                return Verdict.Pass;
            late.Write(chunk.Bytes);
            return chunk.Text.EndsWith('}') ? Verdict.Cut : Verdict.Drop;
        });

        var sending = SendOnceAsync(chat, Jpeg);
        await Task.WhenAny(looks.PassAsync(default), sending);
        using var straight = new System.Net.Sockets.TcpClient("127.0.0.1", chat.OpenCode.Port);
        await straight.GetStream().WriteAsync(late.ToArray());
        await sending;

        var lost = chat.Proxy.CutBeforeRequest(Prompting);
        await SendOnceAsync(chat, Gif);
        await lost;
    }

    /// <summary>The upload takes twice as long as a machine may be silent.</summary>
    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1, Traits = ["Extra", "Ci"]), InlineData(OpenCodeBinaries.V2)]
    public async Task A_slow_link_is_no_silence(string version)
    {
        using var chat = await sighted.ChatAsync(version, new() { ["SILENCE_TIMEOUT_MS"] = "3000" });
        var picture = Rig.Png.Of(1_000, 1_000);
        chat.Proxy.BytesPerSecond = 150_000;
        chat.Proxy.AddHook(chunk =>
        {
            if (chunk is { Direction: Direction.ToClient, Bytes.Length: > 60_000 })
                chat.Proxy.BytesPerSecond = 0;
            return Verdict.Pass;
        });

        var result = await SendOnceAsync(chat, picture);
        Assert.DoesNotMatch("is down|is late", result.ProgressText);
        Assert.InRange(chat.Proxy.BytesToServer, picture.Length, picture.Length * 1.5);
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task A_retry_joins_a_steered_upload_although_the_turn_has_moved_on(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        var (first, second) = (new Gate(), new Gate());
        var running = chat.Model.Script(new Step().WaitAt(first).Call(chat.Tools.Shell("echo on")), new Step().Say("Still here.").WaitAt(second));
        await chat.SendAsync(new { message = running, wait_seconds = 0 });
        var steer = new { message = "Like this.", attach = Url("shot.png", Heavy), if_busy = "steer", wait_seconds = 0 };
        chat.Proxy.BytesPerSecond = 100_000;

        var (uploading, givenUp) = (chat.Proxy.SeeRequest(Prompting), chat.Begin("send", steer));
        await uploading;
        givenUp.Cancel();
        first.Open();
        await second.ReachedAsync();
        var retry = chat.Begin("send", steer);
        await retry.WaitForProgressAsync("has not started yet");
        chat.Proxy.BytesPerSecond = 0;

        (await retry.ResultAsync()).Has("was not sent again");
        second.Open();
        (await chat.ReadAsync(new { wait_seconds = 60 })).Is("finished");
        Assert.Equal([running, steer.message], await chat.StoredPromptsAsync());
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task A_tunnel_that_is_slow_both_ways_is_kept(string version)
    {
        using var relay = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using var laptop = await Laptop.StartAsync("laptop", version, relay, registry);
        using var server = await McpServerProcess.StartAsync(registry);
        (laptop.Link.BytesPerSecond, laptop.Link.Delay) = (125_000, TimeSpan.FromMilliseconds(50));
        var message = laptop.Sandbox.Model.Script("Seen.");

        var arguments = new { instance = "laptop", model = SeeingModel, message, attach = Url("shot.png", Heavy) };
        var result = await server.CallAsync("send", arguments, within: TimeSpan.FromMinutes(6));
        Assert.DoesNotContain("is down", result.Replies("Seen.").ProgressText);
        Assert.Single(Assert.Single(laptop.Sandbox.Model.RequestsWith(message)).Files);
    }

    private static async Task<ToolResult> SendOnceAsync(Chat chat, byte[] picture)
    {
        var message = chat.Model.Script("Seen.");
        var result = (await chat.SendAsync(new { message, attach = Url("shot.png", picture) })).Replies("Seen.");
        Assert.Single(Assert.Single(chat.Model.RequestsWith(message)).Files);
        Assert.Single(await chat.StoredPromptsAsync(), message);
        return result;
    }

    /// <summary>OpenCode 2 answers only once it has stored the prompt.</summary>
    private static async Task CutOnceUploadedAsync(Chat chat)
    {
        var isUploaded = false;
        chat.Proxy.AddHook(chunk =>
        {
            isUploaded |= chunk is { Direction: Direction.ToServer, Bytes: [(byte)'}'] or [.., (byte)']', (byte)'}'] };
            return Verdict.Pass;
        });
        await Wait.Until(() => isUploaded, "the end of the upload");
        await chat.Proxy.SeeRequest("GET ");
        chat.Proxy.Cut();
    }
}
