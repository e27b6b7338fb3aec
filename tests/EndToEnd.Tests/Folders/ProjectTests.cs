using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Folders;

[Collection(nameof(Workstations))]
public class ProjectTests(Workstations workstations)
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_project_that_was_never_opened_takes_a_message_and_an_answer(string version)
    {
        var away = await workstations.OfAsync(version);
        var machine = away.Machine;
        var message = away.Model.Script(away.Tools.Shell("touch typo.txt"), "Fixed.");

        var asked = (await away.SendAsync(new { instance = "blog", message })).Is("waiting").Has("laptop-blog ·");

        // A listing names only the first 20 unused projects, and their number depends on the tests that ran before. So this one sorts early.
        (await away.ListAsync()).Has("- laptop-blog: waiting", asked.RequestId(), "- laptop: idle", "laptop-aside").Lacks("- laptop-aside");
        (await away.SendAsync(new { instance = "aside", session = asked.SessionId() + "x", abort = true })).IsRefused("No session");
        (await away.SendAsync(new { instance = "laptop", request = asked.RequestId(), approve = "once" })).IsRefused("pending on laptop-blog");
        (await away.SendAsync(new { instance = "laptop-blog", request = asked.RequestId(), approve = "once" })).Replies("Fixed.");

        Assert.Equal([machine.PathOf("blog", "typo.txt")], Directory.GetFiles(Path.GetDirectoryName(machine.Sandbox.Home), "typo.txt", SearchOption.AllDirectories));
        (await away.SendAsync(new { instance = "blog", command = "greet", message = "Ada" })).Replies("echo: Say hello to Ada").Has(asked.SessionId());
        (await away.SendAsync(new { instance = "laptop", session = asked.SessionId(), message = "x" })).IsRefused("belongs to");
        (await away.CallAsync("instances", new { instance = "laptop" })).Has($"projects under {machine.Root}", "laptop-clients, laptop-clients-acme");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Listing_opens_no_project(string version)
    {
        var away = await workstations.OfAsync(version);
        await away.ListAsync();
        await away.CallAsync("instances", new { instance = "laptop", wait_seconds = 1 });
        await ChildProcess.RunAsync(Programs.Server, ["doctor"], new() { ["RELAY_REGISTRY_DIR"] = away.Registry.Path });

        // Every version notes a folder in its list of projects when it opens it.
        using var openCode = away.Machine.Launcher.ConnectLocally();
        var route = OpenCodeBinaries.IsV2(version) ? "/api/project" : "/project";
        Assert.DoesNotContain("blog-archive", await openCode.GetStringAsync(route));
        await away.ReadAsync(new { instance = "archive" });
        Assert.Contains("blog-archive", await openCode.GetStringAsync(route));
    }

    [Theory, QuickOn(OpenCodeBinaries.Oldest)]
    public async Task A_folder_s_name_stays_text(string version)
    {
        var away = await workstations.OfAsync(version);
        foreach (var name in new[] { Workstations.OddName, Workstations.EscapedName, "blank" })
        {
            var result = await away.SendAsync(new { instance = name, message = away.Model.Script(away.Tools.Shell("echo >here"), "Done.") });
            if (name == Workstations.EscapedName && version == OpenCodeBinaries.V1)
            {
                result.IsRefused("would work in another folder", "Rename");
                continue;
            }

            (await away.ReadAsync(new { instance = name })).Has(result.Replies("Done.").SessionId());
            Assert.True(File.Exists(away.Machine.PathOf(name, "here")));
        }
    }

    [Theory, QuickOn(OpenCodeBinaries.Oldest)]
    public async Task A_project_that_is_deleted_or_renamed_is_an_error_at_once_and_from_then_on(string version)
    {
        var away = await workstations.OfAsync(version);
        var message = away.Model.Script("Ran.");
        await away.ReadAsync(new { instance = "laptop-renamed" });
        away.Machine.Run("", "rm -rf deleted && mv renamed renamed-again");

        await AssertRefusedAsync("laptop-deleted", "laptop-renamed");
        await Wait.Until(async () => !(await away.ReadAsync(new { instance = "renamed-again" })).IsError, "the new name", TimeSpan.FromSeconds(20));
        await AssertRefusedAsync("laptop-deleted", "deleted", "renamed");
        Assert.Equal(0, away.Model.AskCount(message));

        async Task AssertRefusedAsync(params string[] names)
        {
            foreach (var instance in names)
                (await away.SendAsync(new { instance, message })).IsRefused("deleted or renamed");
        }
    }
}
