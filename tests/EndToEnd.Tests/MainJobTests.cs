namespace EndToEnd.Tests;

public class MainJobTests
{
    [Theory, VersionsBetween]
    public Task So_it_does_the_releases_in_between(string older) => A_chat_drives_both_dialects_through_launchers_and_a_real_sshd(older);

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest, AllInCi = true)]
    public async Task A_chat_drives_both_dialects_through_launchers_and_a_real_sshd(string older)
    {
        using var sshd = await Sshd.StartAsync(Thrift.UsualKeyExchange);
        using var registry = new RegistryFolder();
        using var server = await McpServerProcess.StartAsync(registry, Patience.ForSigns);
        (await server.CallAsync("instances")).Has("No instances are connected");

        using Sandbox old = new(older), next = new(OpenCodeBinaries.V2);
        using var laptop = await LauncherProcess.StartAsync(old, "laptop-shop", registry, sshd);
        using var desk = await LauncherProcess.StartAsync(next, "desk-blog", registry, sshd);
        (await server.ListAsync()).Has("2 instances: 2 idle", "laptop-shop", $"OpenCode {older}", old.Directory, "desk-blog", "OpenCode 2.2.5", "no session yet");

        foreach (var (sandbox, instance) in new[] { (old, "shop"), (next, "BLOG") })
        {
            var gate = new Gate();
            var message = sandbox.Model.Script(new Step().Say($"Hello from {instance}, ").WaitAt(gate).Say("and goodbye."));
            var call = server.Begin("send", new { instance, message });
            await call.WaitForProgressAsync($"Hello from {instance}, ");
            Assert.False(call.IsCompleted);
            gate.Open();
            var result = (await call.ResultAsync()).Replies($"Hello from {instance}, and goodbye.");
            Assert.Equal(result.Reply(), result.StreamedText());
            Assert.Equal(Enumerable.Range(1, result.Progress.Count).Select(count => (double)count), call.Progress.Select(notice => notice.Value));
            (await server.CallAsync("read", new { instance })).Has(message, result.Reply(), result.SessionId());

            var endless = sandbox.Model.Script(new Step().Say("Working").WaitAt(new Gate()));
            var running = server.Begin("send", new { instance, message = endless });
            await running.WaitForProgressAsync("Working");
            (await server.CallAsync("send", new { instance, abort = true })).Is("aborted").Has("Stopped");
            Assert.Equal("Working", (await running.ResultAsync()).Is("aborted").Reply());
            await (await sandbox.Model.AskedAsync(endless)).HungUpAsync();
        }

        Assert.DoesNotContain(desk.Password, server.Stderr + (await server.CallAsync("instances", new { instance = "desk" })).Text);
        await Task.WhenAll(laptop.QuitAsync(), desk.QuitAsync());
        await registry.WaitUntilEmptyAsync();
        (await server.CallAsync("instances")).Has("No instances are connected");
    }
}
