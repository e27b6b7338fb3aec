using System.Collections.Concurrent;
using System.Net.Http.Json;
using Microsoft.Extensions.Time.Testing;
using OpenCode.Client;
using OpenCodeConnected.Awake;
using OpenCodeConnected.Folders;

namespace OpenCodeConnected.Tests.Awake;

public class WorkWatchTests
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    [Theory, QuickOn(OpenCodeBinaries.V1, AllInCi = true)]
    public async Task A_turn_in_another_folder_counts_while_it_runs_for_an_hour_while_its_subagent_waits_and_for_a_while_after(string version)
    {
        using var server = await OpenCodeServer.StartAsync(version);
        using var link = new Link(server.Url, server.Password is null ? null : new(Credentials.DefaultUsername, server.Password));
        using var over = new CancellationTokenSource();
        var (openCode, time) = (await Dialects.DetectAsync(link, default), new FakeTimeProvider());
        var (work, events) = (new WorkWatch(time), new ConcurrentQueue<TurnEvent>());
        _ = new OpenFolders(openCode, time) { Heard = (Action<TurnEvent>)work.Hear + events.Enqueue }.ListenAsync(_ => { }, over.Token);
        var folder = Directory.CreateDirectory(Path.Combine(server.Sandbox.Home, "other")).FullName;
        var there = openCode.Within(FolderScope.Of(folder));
        var (thinking, tools) = (new Gate(), server.Sandbox.Tools);
        var text = server.Model.Script(new Step().WaitAt(thinking).Call(tools.Subagent(server.Model.Script(tools.Shell("touch made"), "Made."))), "Done.");
        var session = await there.CreateSessionAsync(default);
        await there.GetCatalogAsync(default);
        Assert.False(await HasWorkAfterAsync(Minute));

        await (OpenCodeBinaries.IsV2(version)
            ? server.Http.PostAsJsonAsync($"/api/session/{session.Id}/prompt", new { text })
            : server.Http.PostAsJsonAsync($"/session/{session.Id}/prompt_async?directory={folder}", new { parts = new[] { new { type = "text", text } } }));
        await thinking.ReachedAsync();
        await Wait.Until(() => work.HasWork, "the turn to be heard");
        Assert.True(await HasWorkAfterAsync(TimeSpan.FromHours(3)));
        Assert.True(await HasWorkAfterAsync(TimeSpan.FromHours(3)));

        thinking.Open();
        await Wait.Until(async () => (await there.GetActivityAsync(default)).Requests.Count > 0, "the subagent to ask");
        Assert.True(await HasWorkAfterAsync(Minute));
        Assert.True(await HasWorkAfterAsync(WorkWatch.ForAnswer - Minute));
        Assert.False(await HasWorkAfterAsync(2 * Minute));

        await there.AnswerAsync((await there.GetActivityAsync(default)).Requests[0], new Approval(Always: false), default);
        await Wait.Until(() => events.OfType<SessionIdle>().Any(idle => idle.SessionId == session.Id), "the turn to go on and end");
        await Wait.Until(async () => (await there.GetActivityAsync(default)).Busy.Count == 0, "the session to be listed as idle");
        Assert.True(await HasWorkAfterAsync(WorkWatch.AfterWork - Minute));
        Assert.False(await HasWorkAfterAsync(2 * Minute));
        await over.CancelAsync();

        async Task<bool> HasWorkAfterAsync(TimeSpan passed)
        {
            time.Advance(passed);
            await work.LookAsync(openCode, server.Directory, default);
            return work.HasWork;
        }
    }
}
