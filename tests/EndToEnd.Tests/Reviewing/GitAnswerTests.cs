using System.Text;
using EndToEnd.Tests.Support;
using static EndToEnd.Tests.Support.Workshops;

namespace EndToEnd.Tests.Reviewing;

/// <summary>What git says is what is shown, whatever the repository's habits.</summary>
[Collection(nameof(Workshops))]
public class GitAnswerTests(Workshops workshops)
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task No_setting_changes_the_diff_and_nothing_of_the_users_is_run_or_written(string version)
    {
        var away = await workshops.OfAsync(version);

        // OpenCode runs git by itself when it opens a folder, so that comes first.
        Refill(away, "true");
        (await ChangesAsync(away)).Has("Nothing has changed");
        away.Machine.Run(Bench, """
            printf 'a\n\nb\n' >blank.txt && echo Y2lwaGVy >credentials.yml.enc && echo '*.enc diff=rails' >.gitattributes && git add -A && git commit -qm More &&
            printf '#!/bin/sh\necho "$0" >>%s/ran; echo decrypted\n' "$PWD/../../beside" >../../beside/spy && chmod +x ../../beside/spy && spy=$PWD/../../beside/spy &&
            echo c >>blank.txt && echo b3RoZXI= >credentials.yml.enc && touch -d yesterday README.md && echo magic >':(glob)*' && echo dash >./--output=x &&
            git init -q nested && git -C nested commit -q --allow-empty -m In && echo inner >nested/inner.txt && git -C nested config core.fsmonitor "$spy" &&
            mkdir .git/hooks && ln -s "$spy" .git/hooks/post-index-change && : >.git/index.lock &&
            for name in core.fsmonitor core.pager diff.external diff.rails.textconv; do git config $name "$spy"; done &&
            git config color.ui always && git config diff.suppressBlankEmpty true && git config diff.orderFile missing && git config diff.context 0
            """);
        string Written() => away.Machine.Run(Bench, "find .git -type f -exec cksum {} + | sort");
        var before = Written();

        var all = (await ChangesAsync(away)).Has("@@ -1,3 +1,4 @@\n a\n \n b\n+c", "+magic", "+dash").Lacks("README.md", "decrypted", "b3RoZXI", "inner");
        all.Has("modified credentials.yml.enc (no diff: a file that git would decrypt", "added nested +0 -0 (no diff: a git repository of its own");
        (await ChangesAsync(away, ":(glob)*")).Has("1 file changed", "+magic");
        (await ChangesAsync(away, "--output=x")).Has("1 file changed", "+dash");
        (await ChangesAsync(away, "nested/inner.txt")).Has("a git repository of its own").Lacks("Nothing has changed");
        Assert.Equal("spy\n", away.Machine.Run(Bench, "ls ../../beside"));
        Assert.Equal(before, Written());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_failure_of_git_is_reported_in_its_own_words(string version)
    {
        var away = await workshops.OfAsync(version);

        Refill(away, "echo '*.md filter=lfs' >.gitattributes && git config filter.lfs.clean no-such-lfs && git config filter.lfs.required true && echo two >README.md");
        (await ChangesAsync(away)).IsRefused("no-such-lfs", "clean filter 'lfs' failed");
        Refill(away, "echo nonsense >.git/index");
        (await ChangesAsync(away)).IsRefused("index");

        // The old text is only on the remote, and a review fetches nothing.
        Refill(away, """
            git clone -q --bare . ../../beside/remote && git remote add origin ../../beside/remote && git config remote.origin.promisor true &&
            rm .git/objects/$(git rev-parse HEAD:README.md | sed 's|..|&/|') && echo two >README.md
            """);
        (await ChangesAsync(away)).IsRefused("fatal");
        Assert.Empty(away.Machine.Run(Bench, "find .git -name '*.promisor'"));
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_repository_of_another_user_gets_gits_reason_and_cure(string version)
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Only root can give a folder to another user.");
        var away = await workshops.OfAsync(version);
        Refill(away, "echo two >README.md && chown -R 12345 .git");

        (await ChangesAsync(away)).IsRefused("dubious ownership", "git config --global --add safe.directory").Lacks("Restart");
        (await away.SendAsync(new { instance = Bench, worktree = "any", message = "Hello" })).IsRefused("safe.directory");
        (await away.CallAsync("instances", new { instance = Bench })).Has("safe.directory", "Agents:");
        (await away.ReadAsync(new { instance = Bench, path = "README.md" })).Has("two");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_submodule_shows_its_own_changes(string version)
    {
        var away = await workshops.OfAsync(version);
        Refill(away, """
            git clone -q . ../../beside/lib && git local submodule -q add "$PWD/../../beside/lib" 'libs/my lib' &&
            git commit -qm Lib && git config diff.ignoreSubmodules all && cd 'libs/my lib' && echo kept >done.txt && git add -A && git commit -qm In &&
            echo edited >>README.md && echo A=neverShown >.env
            """);

        (await ChangesAsync(away, "libs/my lib/README.md")).Has("1 file changed", "+++ b/libs/my lib/README.md", "+edited");
        (await ChangesAsync(away)).Has("+edited", "libs/my lib/done.txt +1 -0 (committed)", "+Subproject commit", ".env (no diff").Lacks("neverShown");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_conflict_a_change_of_type_and_a_sparse_checkout_are_shown_as_they_are(string version)
    {
        var away = await workshops.OfAsync(version);

        Refill(away, "git switch -qc other && echo theirs >README.md && git commit -qam Theirs && git switch -q main && echo ours >README.md && git commit -qam Ours && ! git merge other");
        (await ChangesAsync(away)).Has("1 file changed", "+<<<<<<< HEAD\n ours\n+=======\n+theirs");
        Refill(away, "ln -s README.md link && git add -A && git commit -qm Link && rm link && echo text >link && git rm -q --cached README.md");
        (await ChangesAsync(away)).Has("1 file changed", "modified link +1 -1", "-README.md", "+text");
        Refill(away, "mkdir in away && echo >in/a && echo >away/b && git add -A && git commit -qm Both && git sparse-checkout set --sparse-index in && echo new >in/c");
        (await ChangesAsync(away)).Has("1 file changed", "+new").Lacks("Git said");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Thousands_of_files_hide_no_other(string version)
    {
        var away = await workshops.OfAsync(version);
        Refill(away, "mkdir node_modules && (cd node_modules && seq 500000 | split -l 100 -a 4) && echo two >>README.md && echo last >zebra.txt");
        away.Machine.Run(Bench, "yes | head -c 10000001 >table.csv");

        (await ChangesAsync(away, "zebra.txt")).Has("1 file changed", "+last");
        (await ChangesAsync(away)).Has("5003 files changed", "table.csv +0 -0 (no diff: it is over 10 MB)", "+two", "+last", "4980 more generated files");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task What_the_agent_may_not_read_and_the_stores_of_credentials_stay_closed(string version)
    {
        const string instance = "ruled";
        var away = await workshops.OfAsync(version);
        away.Machine.Run(instance, """
            mkdir -p deploy/secrets/public .aws && seq 50 | sed s/^/neverShown/ >deploy/secrets/moved && seq 9 | sed 's/$/ is neverShown/' >plain.txt &&
            git add -A && git commit -qm More && mv deploy/secrets/moved moved.txt && git mv plain.txt prod.tfvars &&
            for file in deploy/secrets/db app.env.local tls.pem .netrc .aws/credentials; do echo "$file neverShown" >$file; done &&
            echo //r/:_authToken=neverShown >.npmrc && echo save-exact=true >deploy/.npmrc && echo welcome >deploy/secrets/public/hello && echo code >secrets.py
            """);
        using var server = await away.StartServerAsync();
        Task<ToolResult> ReadAsync(string path, string view = null) => server.CallAsync("read", new { instance, path, view });

        foreach (var path in new[] { "deploy/secrets/db", "deploy/secrets/missing", "app.env.local", "tls.pem", ".netrc", ".aws/credentials", ".npmrc" })
            (await ReadAsync(path)).IsRefused("never shows").Lacks("neverShown");
        (await ReadAsync("deploy/secrets/public/hello")).Has("welcome");
        (await ReadAsync("deploy/secrets")).Has("db (closed)");
        (await ReadAsync("opencode.json")).Has("*secrets/*");
        (await ReadAsync(null, "changes")).Has("+welcome", "+code", "+save-exact", "added moved.txt (no diff: renamed from a file that OpenCode's read rule").Lacks("neverShown");
        (await ReadAsync("moved.txt", "changes")).Has("1 file changed").Lacks("neverShown");
        (await ReadAsync("plain.txt", "changes")).Has("renamed to a store of credentials").Lacks("neverShown");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_legacy_encoding_is_guessed_and_named_and_a_stray_byte_spoils_only_itself(string version)
    {
        const string Russian = "Это обычный текстовый файл, сохранённый в старой кодировке.\n";
        var away = await workshops.OfAsync(version);
        Refill(away, @"printf '\377 caf\303\251 cr\303\250me\n' >stray.txt");
        await File.WriteAllBytesAsync(away.Machine.PathOf(Bench, "old.txt"), CodePagesEncodingProvider.Instance.GetEncoding(1251).GetBytes(Russian));

        (await away.ReadAsync(new { instance = Bench, path = "stray.txt" })).Has("bytes\n\n\uFFFD café crème");
        (await ChangesAsync(away)).Has($"+{Russian}", "by a guess, shown as Windows-1251", "+\uFFFD café crème");
        var file = await away.JsonAsync("read", Bench, "--path", "old.txt");
        Assert.Equal((Russian, "Windows-1251", "Windows-1251"), ((string)file["content"], (string)file["encoding"], (string)file["guessedEncoding"]));
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, With = ["unrecorded", "recorded"])]
    [InlineData(OpenCodeBinaries.V1, "sha256", Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V2, "sha256", Traits = ["Suite", "Slow"])]
    public async Task Undo_says_which_files_it_cannot_restore(string version, string instance)
    {
        var away = await workshops.OfAsync(version);
        var file = instance == "recorded" ? "out/ignored.txt" : "notes.txt";
        (await away.SendAsync(new { instance, message = away.Model.Script(away.Tools.Write(file, "written\n"), "Done.") })).Replies("Done.");

        var undone = (await away.SendAsync(new { instance, command = "undo" })).Has(file).Lacks("changed no tracked file");
        if (instance == "recorded")
            undone.Has("did not record the changes", "so those stay");
        else
            undone.Has("were not recorded, and are not restored");
        Assert.Equal("written\n", await File.ReadAllTextAsync(away.Machine.PathOf(instance, file)));
    }

    private static Task<ToolResult> ChangesAsync(Away away, string path = null) => away.ReadAsync(new { instance = Bench, view = "changes", path });
}
