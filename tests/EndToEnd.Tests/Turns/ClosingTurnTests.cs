namespace EndToEnd.Tests.Turns;

/// <summary>OpenCode 1.19 reports a failed turn as idle, and then runs git before it closes the reply. Here that git is slow.</summary>
public class ClosingTurnTests
{
    [Fact]
    public async Task A_message_that_follows_a_failed_turn_before_it_has_closed_is_answered_once()
    {
        using var folder = new TempFolder();
        using var slowGit = new ShellGate();
        using var sandbox = new Sandbox(OpenCodeBinaries.V1);
        var realGit = Command.Run("sh", "-c", "command -v git").Trim();
        folder.WriteExecutable("git", $"#!/bin/sh\n[ ! -e {folder.PathOf("slow")} ] || {slowGit.Command}\nexec {realGit} \"$@\"\n");
        sandbox.Environment["PATH"] = $"{folder.Path}:{Environment.GetEnvironmentVariable("PATH")}";
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartInOwnSessionAsync(openCode);

        var failing = chat.Model.Script(new Step().Do(() => folder.Write("slow", "")).Fail(400, "The provider refuses"));
        await chat.PromptDirectlyAsync(failing);
        await slowGit.ReachedAsync();
        await Wait.Until(async () => !await chat.Desk.IsBusyAsync(), "the failed turn to be reported as idle");
        var next = chat.Begin("send", new { message = "next" });
        await chat.ReceivedAsync("next");
        slowGit.Open();

        (await next.ResultAsync()).Replies("echo: next").Has("was passed over");
        Assert.Equal([failing, "next"], await chat.StoredPromptsAsync());
    }
}
