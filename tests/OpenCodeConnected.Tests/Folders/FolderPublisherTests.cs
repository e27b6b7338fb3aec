using System.Collections.Concurrent;
using OpenCode.Client;
using OpenCodeConnected.Folders;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Tests.Folders;

public class FolderPublisherTests
{
    [Fact]
    public async Task An_OpenCode_that_hangs_is_logged_once_holds_few_sockets_and_stops_no_publication()
    {
        using var folder = new TempFolder();
        using var neverAnswers = new StandIn((_, stream) => stream.CopyToAsync(Stream.Null));
        using var hung = new FaultProxy(neverAnswers.Port);
        using var link = new Link(new($"http://127.0.0.1:{hung.Port}/"), null) { IsPatient = true };
        var openCode = await Dialects.PresumeAsync(link, OpenCodeBinaries.V1, folder.Path, FolderScope.Own, default);
        var (log, published) = (new ConcurrentQueue<string>(), 0);
        var publisher = new FolderPublisher(openCode, folder.Path, new([]), new(new StateFolder(folder.Path), "laptop", []), folder.Path, log.Enqueue)
        {
            Patience = TimeSpan.FromMilliseconds(50),
        };
        using var over = new CancellationTokenSource();

        var running = publisher.RunAsync(_ => Interlocked.Increment(ref published), rescan: TimeSpan.FromMilliseconds(10), over.Token);
        await Wait.Until(() => published >= 20 && hung.AcceptedConnections >= 10 && hung.LiveConnections <= 3, "many publications that leave no socket");
        await over.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
        Assert.StartsWith("Asking OpenCode which folders are in use failed: it gave no answer", Assert.Single(log), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_chore_that_hangs_is_not_begun_again_and_a_new_failure_is_logged_anew()
    {
        List<string> log = [];
        var (chores, hanging) = (new Chores(log.Add), new TaskCompletionSource());
        var first = chores.RunAsync("Loading", () => hanging.Task);
        await chores.RunAsync("Loading", () => throw new InvalidOperationException("It ran twice"));
        hanging.SetException(new IOException("No disk"));
        await first;
        await chores.RunAsync("Loading", () => Task.CompletedTask);
        await chores.RunAsync("Loading", () => throw new IOException("No disk again"));

        Assert.Equal(["Loading failed: No disk.", "Loading failed: No disk again."], log);
    }
}
