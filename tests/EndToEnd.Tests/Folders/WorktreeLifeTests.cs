using EndToEnd.Tests.Support;
using static EndToEnd.Tests.Support.Workshops;

namespace EndToEnd.Tests.Folders;

[Collection(nameof(Workshops))]
public class WorktreeLifeTests(Workshops workshops)
{
    private const string Remove = "remove-worktree";

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_worktree_shows_only_its_own_work_wherever_its_base_and_the_checkout_go(string version)
    {
        const string instance = "bases";
        var away = await workshops.OfAsync(version);
        string Run(string script) => away.Machine.Run(instance, $$"""add() { echo "$1" >"$1.txt" && git add -A && git commit -qm "$1"; }; {{script}}""");
        Run("git clone -q --bare . ../../bases.git && git remote add origin ../../bases.git && git fetch -q && git switch -qc develop && add unpushed");
        (await away.SendAsync(new { instance, worktree = "made", message = "Hello" })).Replies("echo: Hello");
        var made = Assert.Single(away.Machine.WorktreesOf(instance));
        Run("git worktree add -q --detach ../../detached && git switch -q main && git worktree add -q -b named ../../named develop");
        (string Name, string Folder)[] all = [("made", made), ("detached", "../../detached"), ("named", "../../named")];

        using var server = await away.StartServerAsync();
        foreach (var step in new[] { "add own", "git merge -q --no-edit develop", "git rebase -q develop" })
        {
            Run($"git switch -q develop && add later-{step.Length} && git switch -q main");
            foreach (var (worktree, folder) in all)
            {
                Run($"cd '{folder}' && {step}");
                (await server.CallAsync("read", new { instance, worktree, view = "changes" })).Has("1 file changed since it forked from develop", "own.txt +1 -0 (committed)");
            }
        }

        Run($"cd '{made}' && rm own.txt");
        (await server.CallAsync("read", new { instance, worktree = "made", view = "changes" })).Has("cancel out what was committed to own.txt");
        Run("git switch -q develop && git merge -q named");
        (await server.CallAsync("read", new { instance, worktree = "named", view = "changes" })).Has("Nothing has changed", "no commit that develop");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task It_gets_its_included_files_and_is_removed_only_when_nothing_would_be_lost(string version)
    {
        const string instance = "life", worktree = "fix";
        var away = await workshops.OfAsync(version);
        var machine = away.Machine;
        machine.Run(instance, """
            printf '\357\273\277.env\r\nout/keep*\r\nuntracked.txt\r\n' >.worktreeinclude && mkdir out && echo >'out/keep "é"' && echo >out/other &&
            ln -s ../.env out/keep-link && echo >untracked.txt && git config status.showUntrackedFiles no
            """);
        Task<ToolResult> RemoveAsync() => away.SendAsync(new { instance, worktree, command = Remove, if_busy = "interrupt" });

        var gate = new Gate();
        var message = away.Model.Script(away.Tools.Shell("cp .env seen.txt"), new Step().Say("Working").WaitAt(gate));
        var first = (await away.SendAsync(new { instance, worktree, message, wait_seconds = 0 })).Has("Copied for .worktreeinclude: .env, out/keep");
        await gate.ReachedAsync();
        var folder = Assert.Single(machine.WorktreesOf(instance));
        string There(string script) => machine.Run(instance, $"cd '{folder}' && {script}");
        Assert.Equal("TOKEN=never-shown\n../.env\nREADME.md\nout\nseen.txt\nkeep \"é\"\nkeep-link\n", There("cat seen.txt && readlink out/keep-link && export LC_ALL=C && ls && ls out"));

        (await RemoveAsync()).IsRefused("was not removed", $"{first.SessionId()} is running");
        gate.Open();
        (await away.ReadAsync(new { instance, worktree, wait_seconds = 60 })).Is("finished");
        (await RemoveAsync()).IsRefused("uncommitted changes: seen.txt");
        There("git add -A && git commit -qm Work && echo >new.txt");
        (await away.CallAsync("instances", new { instance })).Has("Worktrees: fix (1 uncommitted file, 1 unmerged commit)");
        There("rm new.txt && git update-index --skip-worktree README.md && echo hidden >>README.md");
        (await RemoveAsync()).IsRefused("uncommitted changes: README.md");
        var commit = There("git update-index --no-skip-worktree README.md && git checkout -q . && git rev-parse HEAD");

        (await RemoveAsync()).Is("finished").Has("Removed worktree fix", "ignored files went with it: .env, out/", "on branch opencode/fix.", first.SessionId());
        Assert.False(Directory.Exists(folder));
        Assert.Equal(commit, machine.Run(instance, "git rev-parse opencode/fix"));
        (await away.ReadAsync(new { instance, session = first.SessionId() })).Has("Working");
        (await away.SendAsync(new { instance, session = first.SessionId(), message = "More" })).IsRefused("can only be read");
        (await RemoveAsync()).IsRefused("has no worktree");
        (await away.CallAsync("instances", new { instance })).Has("laptop-life: idle").Lacks("Worktrees");

        // The name is free again, and what has no commit of its own leaves no branch.
        machine.Run(instance, "git merge -q opencode/fix && git branch -qd opencode/fix");
        (await away.SendAsync(new { instance, worktree, message = "Hello" })).Replies("echo: Hello").Has("worktree fix (").Lacks(first.SessionId());
        (await RemoveAsync()).Has("Its commits are on branch main.");
        Assert.Equal("* main\n", machine.Run(instance, "git branch"));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_configuration_that_is_included_holds_from_the_first_prompt(string version)
    {
        var away = await workshops.OfAsync(version);
        away.Machine.Run("included", """
            echo opencode.json >>.gitignore && printf '\377\376' >.worktreeinclude && printf 'opencode.json\r\n' | iconv -t UTF-16LE >>.worktreeinclude &&
            echo '{ "permission": { "bash": { "mkdir *": "ask" } } }' >opencode.json
            """);

        (await away.SendAsync(new { instance = "included", worktree = "strict", message = away.Model.Script(away.Tools.Shell("mkdir x"), "Made.") })).Is("waiting");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task One_whose_maker_died_is_prepared_by_the_next_prompt(string version)
    {
        const string instance = "abandoned", worktree = "half";
        var away = await workshops.OfAsync(version);
        using var gate = new ShellGate();
        away.Machine.Run(instance, $"echo .env >.worktreeinclude && mkdir .git/hooks && printf '#!/bin/sh\\n{gate.Command}' >.git/hooks/post-checkout && chmod +x .git/hooks/*");
        away.Machine.Run(instance, "ln -s post-checkout .git/hooks/reference-transaction");
        using (var dying = await away.StartServerAsync())
        {
            dying.Begin("send", new { instance, worktree, message = "Never sent" });
            await gate.ReachedAsync();
        }

        gate.Open();
        (await away.SendAsync(new { instance, worktree, message = away.Model.Script(away.Tools.Shell("cp .env seen"), "Copied.") })).Replies("Copied.");
        Assert.True(File.Exists(Path.Combine(Assert.Single(away.Machine.WorktreesOf(instance)), "seen")));
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task It_gets_its_submodules_or_says_why_not_and_their_work_is_never_lost(string version)
    {
        const string instance = "modules", worktree = "deep";
        var away = await workshops.OfAsync(version);
        var machine = away.Machine;
        machine.Run(instance, """
            for name in inner outer gone; do git clone -q . ../../$name.lib; done && libs=$(cd ../.. && pwd) &&
            (cd $libs/outer.lib && git local submodule -q add $libs/inner.lib inner && git commit -qm Inner) &&
            git local submodule -q add $libs/outer.lib 'my lib' && git local submodule -q add $libs/gone.lib gone && git local submodule -q update --init --recursive &&
            (cd 'my lib' && echo unpushed >unpushed.txt && git add -A && git commit -qm Unpushed) && git commit -qam Libs &&
            git submodule -q deinit gone && rm -rf $libs/*.lib
            """);
        Task<ToolResult> RemoveAsync() => away.SendAsync(new { instance, worktree, command = Remove });

        var message = away.Model.Script(away.Tools.Shell("cat 'my lib/unpushed.txt' 'my lib/inner/README.md'"), "Read.");
        (await away.SendAsync(new { instance, worktree, message })).Replies("Read.").Has("submodules could not be checked out (gone)", "gone.lib");
        (await away.ReadAsync(new { instance, worktree, view = "full" })).Has("unpushed\nmodules");
        var folder = Assert.Single(machine.WorktreesOf(instance));
        string There(string script) => machine.Run(instance, $"cd '{folder}' && {script}");
        Assert.EndsWith("/outer.lib\n", There("git -C 'my lib' remote get-url origin"));

        There("echo >'my lib/inner/new.txt' && echo >gone/stray.txt");
        (await RemoveAsync()).IsRefused("my lib/inner/new.txt", "gone/");
        There("rm 'my lib/inner/new.txt' gone/stray.txt && git -C 'my lib' commit -q --allow-empty -m Here && git commit -qam Bump");
        (await RemoveAsync()).IsRefused("commits that exist only there: my lib");
        There($"git -C 'my lib' push -q '{machine.PathOf(instance, "my lib")}' HEAD:refs/heads/saved");
        (await RemoveAsync()).Has("Removed worktree deep", "on branch opencode/deep.");
        Assert.False(Directory.Exists(folder));
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task An_instances_own_command_wins_and_a_persons_own_things_stay(string version)
    {
        var away = await workshops.OfAsync(version);
        (await away.SendAsync(new { instance = "commanded", command = Remove })).Replies("echo: Tidy up");

        Refill(away, "git worktree add -q -b mine ../../beside/mine && git worktree add -q --lock --detach ../../beside/locked");
        (await away.SendAsync(new { instance = Bench, command = Remove })).IsRefused("worktree is missing");
        (await away.SendAsync(new { instance = Bench, worktree = "mine", command = Remove, message = "And this" })).IsRefused("takes only worktree");
        (await away.SendAsync(new { instance = Bench, worktree = "main", command = Remove })).IsRefused("has no worktree");
        (await away.SendAsync(new { instance = Bench, worktree = "locked", command = Remove })).IsRefused("locked");
        (await away.SendAsync(new { instance = Bench, worktree = "mine", command = Remove })).Has("on branch mine.");
        Assert.Equal("* main\n  mine\nlocked\n", away.Machine.Run(Bench, "git branch && ls ../../beside"));
    }
}
