using System.Net.Http.Json;
using Microsoft.Extensions.Time.Testing;
using OpenCode.Client;
using OpenCodeConnected.Folders;

namespace OpenCodeConnected.Tests.Folders;

public class OpenFoldersTests
{
    [Theory]
    [InlineData(OpenCodeBinaries.V1)]
    [InlineData(OpenCodeBinaries.Oldest, Traits = ["Suite", "Slow"])]
    public async Task A_folder_is_released_after_an_idle_hour_unless_a_turn_waits_there(string version)
    {
        using var server = await OpenCodeServer.StartAsync(version);
        using var link = new Link(server.Url, null);
        using var over = new CancellationTokenSource();
        var openCode = await Dialects.DetectAsync(link, default);
        var time = new FakeTimeProvider();
        var open = new OpenFolders(openCode, time);
        _ = open.ListenAsync(_ => { }, over.Token);
        var gate = new Gate();
        var (idle, busy) = (await PromptInAsync("idle", "Done."), await PromptInAsync("busy", new Step().WaitAt(gate)));
        await gate.ReachedAsync();

        await Wait.Until(
            async () =>
            {
                time.Advance(OpenFolders.IdleTime * 2);
                await open.ReleaseIdleAsync([idle, busy], default);
                return !(await open.ListAsync(default)).Contains(idle);
            },
            "the idle folder to be released");

        Assert.Contains(busy, await open.ListAsync(default));
        Assert.NotEmpty((await openCode.Within(FolderScope.Of(busy)).GetActivityAsync(default)).Busy);
        await over.CancelAsync();

        async Task<string> PromptInAsync(string name, Step step)
        {
            var folder = Directory.CreateDirectory(Path.Combine(server.Sandbox.Home, name)).FullName;
            var session = await openCode.Within(FolderScope.Of(folder)).CreateSessionAsync(default);
            var text = server.Model.Script(step);
            await server.Http.PostAsJsonAsync($"/session/{session.Id}/prompt_async?directory={folder}", new { parts = new[] { new { type = "text", text } } });
            await server.Model.AskedAsync(text);
            await Wait.Until(async () => (await open.ListAsync(default)).Contains(folder), "the folder to count as open");
            return folder;
        }
    }
}
