namespace EndToEnd.Tests.Folders;

/// <summary>On an OpenCode with no launcher, where the server has only OpenCode to go by.</summary>
public class WorktreeFaultTests
{
    private const string Request = "POST .*/worktree";

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_cut_while_it_is_being_made_leaves_one_whose_request_a_new_process_sees(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var cuts = Task.WhenAll(chat.Proxy.CutBeforeRequest(Request), chat.Proxy.CutAfterRequest(Request));
        var message = chat.Model.Script(chat.Tools.Shell("touch there.txt"), "Touched.");

        var asked = (await chat.SendAsync(new { worktree = "cut", message })).Is("waiting");
        await cuts;
        (await (await chat.StartServerAsync()).ListAsync()).Has(": waiting", asked.RequestId());
        (await chat.CallAfreshAsync("send", new { abort = true })).IsRefused("(worktree cut)");
        (await chat.CallAfreshAsync("send", new { request = asked.RequestId(), approve = "once" })).Replies("Touched.").Has("worktree cut");
        Assert.True(File.Exists(Path.Combine(Assert.Single(WorktreesLike(chat, "cut")), "there.txt")));
    }

    [Fact]
    public async Task What_an_interrupted_attempt_or_a_removed_worktree_left_is_got_past()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V1);
        var neverFilled = Path.Combine(chat.OpenCode.Sandbox.Home, "half");
        Git(chat, "worktree", "add", "--no-checkout", "-b", "opencode/half", neverFilled);
        Git(chat, "branch", "opencode/merged");

        (await chat.SendAsync(new { worktree = "half", message = "Hello" })).Replies("echo: Hello");
        Assert.True(File.Exists(Path.Combine(Assert.Single(WorktreesLike(chat, "half")), "README.md")));
        var first = (await chat.SendAsync(new { worktree = "merged", message = "Hello" })).Replies("echo: Hello");
        (await chat.CallAfreshAsync("send", new { worktree = "merged", message = "Again" })).Has(first.SessionId());
        Assert.Single(WorktreesLike(chat, "merged"));
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_cut_while_it_is_being_removed_loses_neither_its_commits_nor_the_report(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var folder = Path.Combine(chat.OpenCode.Sandbox.Home, "leaving");
        Git(chat, "worktree", "add", "--detach", folder);
        Git(chat, "-C", folder, "-c", "user.name=Rig", "-c", "user.email=rig@example.invalid", "commit", "--allow-empty", "-m", "Detached");
        var cuts = 0;
        chat.Proxy.AddHook(chunk => !Directory.Exists(folder) && chunk.Direction == Direction.ToClient && Interlocked.Increment(ref cuts) == 1 ? Verdict.Cut : Verdict.Pass);

        (await chat.SendAsync(new { worktree = "leaving", command = "remove-worktree" })).Has("Removed worktree leaving", "on branch opencode/leaving.");
        Assert.Contains("Detached", Git(chat, "log", "-1", "opencode/leaving"), StringComparison.Ordinal);
        Assert.Empty(WorktreesLike(chat, "leaving"));
    }

    private static string Git(Chat chat, params string[] arguments) => Command.Run("git", ["-C", chat.OpenCode.Directory, .. arguments]);

    private static IEnumerable<string> WorktreesLike(Chat chat, string name) => Git(chat, "worktree", "list").Split('\n')
        .Select(line => line.Split(' ')[0])
        .Where(folder => Path.GetFileName(folder).StartsWith(name, StringComparison.Ordinal));
}
