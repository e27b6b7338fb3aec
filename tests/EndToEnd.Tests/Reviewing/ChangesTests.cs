using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Reviewing;

[Collection(nameof(Workstations))]
public class ChangesTests(Workstations workstations)
{
    [Theory, QuickOn(OpenCodeBinaries.V1), VersionsBetween]
    public async Task Every_kind_of_change_has_its_line_and_no_file_crowds_out_the_rest(string version)
    {
        const string instance = "laptop-changed";
        var away = await workstations.OfAsync(version);
        using var server = await away.StartServerAsync();
        Task<ToolResult> ChangesAsync(string path = null) => server.CallAsync("read", new { instance, view = "changes", path });

        away.Machine.Run("changed", "mkdir src && seq 9 >src/old.txt && echo gone >gone.txt && git add -A && git commit -qm More");
        away.Machine.Run("changed", """
            git switch -qc topic && echo edited >>README.md && rm gone.txt && git mv src/old.txt src/moved.txt && echo staged >staged.txt && git add staged.txt &&
            seq 50000 >a-table.csv && seq 50000 >package-lock.json && echo last >zebra.txt && printf '\0\1' >blob.dat
            """);

        var all = (await ChangesAsync()).Has("laptop-changed · branch topic\n9 files changed since the last commit").Lacks("there is more");
        all.Has("  modified README.md +1 -0\n", "  deleted gone.txt +0 -1", "  deleted src/old.txt", "  added src/moved.txt +9 -0", "  added staged.txt +1 -0");
        all.Has(" changed\n+edited\n\n", "+++ b/zebra.txt\n@@ -0,0 +1,1 @@\n+last", "blob.dat +0 -0 (no diff: binary", "more lines; give this file's path");
        all.Has("(no diff: generated; give its path to see it)").Lacks("+++ b/package-lock.json");

        var lockfile = (await ChangesAsync("package-lock.json")).Has("1 file changed", "+1\n+2\n").Lacks("README");
        (await away.ReadAsync(new { instance, cursor = lockfile.Find("\"cursor\": \"(.*?)\"") })).Has("Going on at line", "\n+7000\n");
        (await ChangesAsync("src/")).Has("2 files changed").Lacks("README");
        (await ChangesAsync(".gitignore")).Has("Nothing has changed");
        (await ChangesAsync("scr")).IsRefused("no file or folder", "src");
        (await server.CallAsync("read", new { instance = "laptop-blank", view = "changes" })).IsRefused("not in a git repository");
        (await server.CallAsync("read", new { instance, view = "diff", path = "src" })).IsRefused("takes no path");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_worktree_shows_what_it_has_committed_since_it_forked(string version)
    {
        const string instance = "forked";
        var away = await workstations.OfAsync(version);
        away.Machine.Run(instance, """
            git worktree add -q -b mine ../../forked-mine && echo >later.txt && git add -A && git commit -qm Later && cd ../../forked-mine &&
            echo one >done.txt && echo two >>README.md && git add -A && git commit -qm Work && echo three >>README.md && echo four >new.txt
            """);

        var changes = (await away.ReadAsync(new { instance, worktree = "mine", view = "changes" })).Has("worktree forked-mine · branch mine", "+three", "+four").Lacks("later.txt");
        changes.Has("3 files changed since it forked from main, +4 -0; 2 uncommitted", "done.txt +1 -0 (committed)", "README.md +2 -0 (partly committed)", "new.txt +1 -0\n");
        (await away.ReadAsync(new { instance, path = Path.Combine(away.Machine.WorktreesOf(instance)[0], "new.txt") })).Has("worktree forked-mine · new.txt", "four");
        (await away.ReadAsync(new { instance, path = "new.txt" })).IsRefused("no file or folder");
    }
}
