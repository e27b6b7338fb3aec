namespace EndToEnd.Tests.Folders;

/// <summary>For repositories that need a launcher of their own.</summary>
public class WorktreePlaceTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task An_instance_in_a_subfolder_works_in_that_subfolder_under_its_rules(string version)
    {
        var sandbox = new Sandbox(version, files: new() { ["opencode.json"] = """{ "permission": { "bash": { "mkdir *": "ask" } } }""" }, folderName: "mono/apps/shop");
        Run(sandbox, "mv .git ../.. && git add -A ../.. && git commit -qm Moved && git worktree add -q --detach ../../../older HEAD~ && git worktree add -q --detach ../../../released");
        using var launched = await Launched.StartAsync(sandbox);
        using var server = await launched.StartServerAsync();

        var message = sandbox.Model.Script(sandbox.Tools.Shell("mkdir made && echo new >made/file"), "Made.");
        var asked = (await server.CallAsync("send", new { instance = Launched.Name, worktree = "fix", message })).Is("waiting");
        (await launched.ListAsync()).Has("in worktree fix", asked.RequestId());
        (await server.CallAsync("send", new { instance = Launched.Name, request = asked.RequestId(), approve = "once" })).Replies("Made.");
        (await server.CallAsync("read", new { instance = Launched.Name, worktree = "fix", view = "changes" })).Has("added made/file");
        Assert.EndsWith("/fix/apps/shop/made\n", Run(sandbox, "find \"$HOME\" -name made"));
        (await server.CallAsync("send", new { instance = Launched.Name, worktree = "older", message })).IsRefused("has no folder apps/shop");

        // The releases before this one began their sessions at the worktree's top.
        using var local = launched.Launcher.ConnectLocally();
        var atTop = await Sessions.CreateAsync(local, version, folder: Path.GetFullPath(sandbox.PathOf("../../../released")));
        (await server.CallAsync("send", new { instance = Launched.Name, worktree = "released", message = "Hello" })).Replies("echo: Hello").Has(atTop);
        (await server.CallAsync("send", new { instance = Launched.Name, worktree = "released", session = "new", message })).Is("waiting");
        await Sessions.CreateAsync(local, version, folder: Path.GetFullPath(sandbox.PathOf("../../../released/apps/shop")));
        (await server.CallAsync("send", new { instance = Launched.Name, worktree = "released", abort = true })).Is("aborted");
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task With_reftable_refs_a_worktree_is_found_by_its_branch(string version)
    {
        var sandbox = new Sandbox(version);
        sandbox.Environment["PATH"] = $"{OpenCodeBinaries.InCache("reftable/bin")}:{Environment.GetEnvironmentVariable("PATH")}";
        Run(sandbox, "rm -rf .git && git init -q --template= --ref-format=reftable -b main && git add -A && git commit -qm Start && git worktree add -q -b topic/mine ../by-hand");
        using var launched = await Launched.StartAsync(sandbox);
        using var server = await launched.StartServerAsync();

        var message = sandbox.Model.Script(sandbox.Tools.Shell("touch new.txt"), "Done.");
        var asked = (await server.CallAsync("send", new { instance = Launched.Name, worktree = "topic/mine", message })).Has("worktree by-hand (branch topic/mine)");
        (await launched.ListAsync()).Has("worktree by-hand (branch topic/mine)");
        (await server.CallAsync("send", new { instance = Launched.Name, request = asked.RequestId(), approve = "once" })).Replies("Done.");
        (await server.CallAsync("read", new { instance = Launched.Name, worktree = "topic/mine", view = "changes" })).Has("since it forked from main", "added new.txt");
        Assert.Equal(2, Run(sandbox, "git worktree list").Count(letter => letter == '\n'));
    }

    private static string Run(Sandbox sandbox, string script)
    {
        var path = sandbox.Environment.GetValueOrDefault("PATH") ?? Environment.GetEnvironmentVariable("PATH");
        return Command.Run("env", $"HOME={sandbox.Home}", $"PATH={path}", "sh", "-c", $"cd \"$0\" && {script}", sandbox.Directory);
    }
}
