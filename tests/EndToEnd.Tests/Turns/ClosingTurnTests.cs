namespace EndToEnd.Tests.Turns;

/// <summary>OpenCode 1.19 reports a failed turn as idle, and then runs git before it closes the reply. Here that git is slow.</summary>
public class ClosingTurnTests
{
    [Fact]
    public async Task Every_caller_waits_for_a_failed_turn_to_close_and_a_message_in_between_is_answered_once()
    {
        using var sandbox = new Sandbox(OpenCodeBinaries.V1);
        using var git = new SlowGit(sandbox);
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartInOwnSessionAsync(openCode, new() { ["CLOSE_TIMEOUT_MS"] = "120000" });
        await EveryCallerGivesTheProviderSReasonAsync(chat, git);

        using var closing = new ShellGate();
        var failing = chat.Model.Script(new Step().Do(() => git.HoldAt(closing)).Fail(400, "The provider refuses"));
        await chat.PromptDirectlyAsync(failing);
        await UntilClosingAsync(chat, closing);
        var next = chat.Begin("send", new { message = "next" });
        await chat.ReceivedAsync("next");
        closing.Open();

        (await next.ResultAsync()).Replies("echo: next").Has("was passed over");
        Assert.Equal([failing, "next"], (await chat.StoredPromptsAsync()).Skip(1));
    }

    private static async Task EveryCallerGivesTheProviderSReasonAsync(Chat chat, SlowGit git)
    {
        const string Reason = "Credit is used up";
        using var closing = new ShellGate();
        using var watch = await WatchProcess.StartAsync(chat.Registry, afterMs: 0, new() { ["CLOSE_TIMEOUT_MS"] = "120000" });
        var running = new Gate();
        var sent = chat.Begin("send", new { message = chat.Model.Script(new Step().WaitAt(running).Do(() => git.HoldAt(closing)).Fail(400, Reason)), wait_seconds = 100 });
        await running.ReachedAsync();
        var listens = chat.Proxy.SeeRequest("GET /event");
        var waited = chat.Server.Begin("instances", new { wait_seconds = 100 });
        await listens;
        running.Open();
        await UntilClosingAsync(chat, closing);

        // These have not heard the error. The one in a hurry must give up, by when any other that would guess has done so too.
        var read = chat.Begin("read", new { wait_seconds = 100 });
        (await chat.ReadAsync(new { wait_seconds = 0.1 })).Is("failed").Has("is unfinished");
        (await chat.ReadAsync()).Has("may also be ending just now");
        (await chat.ListAsync()).Has("1 idle").Lacks("broke off");
        closing.Open();

        (await sent.ResultAsync()).Is("failed").Has(Reason);
        (await read.ResultAsync()).Is("failed").Has(Reason);
        Assert.Matches($"^{Chat.Name} failed .*{Reason}", (await waited.ResultAsync()).Text);
        Assert.Contains(Reason, (string)(await watch.WaitForAsync("failed", chat.Session)).Json["reason"]);
        (await chat.ListAsync()).Has("last turn failed", Reason);
    }

    private static async Task UntilClosingAsync(Chat chat, ShellGate closing)
    {
        await closing.ReachedAsync();
        await Wait.Until(async () => !await chat.Desk.IsBusyAsync(), "the failed turn to be reported as idle");
    }
}
