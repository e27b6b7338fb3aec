namespace EndToEnd.Tests.Turns;

public class SlowCommandTests
{
    /// <summary>Each case outlasts the time that delivery is given.</summary>
    private static Variables ShortCalls => new() { ["CALL_TIMEOUT_MS"] = "20000" };

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_command_with_a_slow_template_is_neither_failed_nor_cancelled(string version)
    {
        using var chat = await Customised.ChatAsync(version, ShortCalls);
        using var gate = new ShellGate();
        var marker = chat.Model.Script("Ran.");
        var arguments = new { command = "slow", message = $"{gate.Command} {marker}", wait_seconds = 5 };
        var call = chat.Begin("send", arguments);
        await gate.ReachedAsync();

        (await chat.SendAsync(new { session = await chat.CreateSessionAsync(), message = "beside" })).Replies("echo: beside");
        (await chat.SendAsync("on top")).IsRefused("is busy starting a turn");
        Assert.False(call.IsCompleted);
        (await call.ResultAsync()).Is("still running").Has("The command was sent, and may still start", "Do not send it again").Lacks("asleep");
        var retry = chat.Begin("send", arguments with { wait_seconds = 60 });
        var read = chat.Begin("read", new { wait_seconds = 60 });
        await retry.WaitForProgressAsync("has not started yet");
        gate.Open();

        (await retry.ResultAsync()).Replies("Ran.").Has("not sent again");
        (await read.ResultAsync()).Replies("Ran.");
        Assert.Equal(1, chat.Model.AskCount(marker));
    }

    [Fact]
    public async Task The_shell_stays_until_a_slow_template_has_run()
    {
        using var chat = await Customised.ChatAsync(OpenCodeBinaries.V1, ShortCalls);
        using ShellGate gate = new(), yardstick = new();
        var marker = chat.Model.Script("Ran.");
        using var shell = ChildProcess.Start(
            Programs.Server,
            ["send", Chat.Name, $"{gate.Command} {marker}", "--command", "slow", "--session", chat.Session, "--wait-seconds", "5"],
            ShortCalls.With(new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path }));
        await gate.ReachedAsync();

        // A later call that gives up shows that the time for delivery has passed.
        (await chat.SendAsync(new { session = await chat.CreateSessionAsync(), command = "slow", message = yardstick.Command, wait_seconds = 25 })).Is("still running");
        Assert.False(shell.Exited.IsCompleted);
        gate.Open();

        await chat.Model.AskedAsync(marker);
        Assert.Contains(await shell.WaitForExitAsync(), new[] { 0, 3 });
    }
}
