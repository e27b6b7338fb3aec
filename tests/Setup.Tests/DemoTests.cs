namespace Setup.Tests;

/// <summary>The demo builds itself, and repeats what other tests do, so the quick suite leaves it out.</summary>
[Trait("Suite", "Slow")]
public class DemoTests
{
    [Fact, Trait("Extra", "Ci")]
    public async Task The_demo_shows_every_scene_and_leaves_nothing_behind()
    {
        using var temp = new TempFolder();
        using var demo = Start(temp);
        await demo.WaitForLineAsync("> send", Tool.BuildTime);
        var started = demo.Descendants();

        Assert.True(await demo.WaitForExitAsync(TimeSpan.FromMinutes(3)) == 0, demo.LastOutput());
        Assert.Matches(@"(?s)model is scripted.*2 instances: 2 idle.*desktop-blog.*real SSH tunnel.*\[waiting.*""approve"":""once"".*\[finished.*worktree fix-typo.*worktree dark-mode.*checkout is untouched.*five,.*is down.*ten\.\s*\[finished", demo.Stdout);
        await AssertCleanAsync(temp, started);
    }

    [Fact]
    public async Task Ctrl_C_leaves_nothing_behind()
    {
        using var temp = new TempFolder();
        using var demo = Start(temp);
        await demo.WaitForLineAsync("> send", Tool.BuildTime);
        var started = demo.Descendants();
        Command.Run("bash", "-c", $"kill -INT -- -{demo.Id}");

        Assert.Equal(130, await demo.WaitForExitAsync());
        Assert.DoesNotContain("failed", demo.Stderr);
        await AssertCleanAsync(temp, started);
    }

    [Fact]
    public async Task The_README_s_picture_is_made_from_the_page_that_the_demo_serves()
    {
        using var temp = new TempFolder();
        using var script = Start(temp, "picture", temp.PathOf("page.png"));
        await script.WaitUntilAsync(() => Task.FromResult(script.Descendants().Any(process => process.Name == "sshd")), "the demo to start", Tool.BuildTime);
        var started = script.Descendants();

        Assert.True(await script.WaitForExitAsync(TimeSpan.FromMinutes(3)) == 0, script.LastOutput());
        Assert.InRange(new FileInfo(temp.PathOf("page.png")).Length, 30_000, 400_000);
        await AssertCleanAsync(temp, started);
    }

    // In a process group of its own, as a terminal's shell would start it.
    private static ChildProcess Start(TempFolder temp, string script = "demo", params string[] arguments) => ChildProcess.Start(
        "perl",
        ["-e", "setpgrp; $SIG{INT} = 'DEFAULT'; exec { $ARGV[0] } @ARGV", Path.Combine(Repository.Root, "scripts", script), .. arguments],
        Tool.UserEnvironment.With(new Variables { ["TMPDIR"] = temp.Path }));

    private static async Task AssertCleanAsync(TempFolder temp, IReadOnlyList<RunningProcess> started)
    {
        Assert.Contains(started, process => process.Name == "sshd");
        await started.AllEndAsync();
        Assert.Empty(Directory.GetFileSystemEntries(temp.Path, "rig-*"));
    }
}
