using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Tests.Sessions;

public class WorktreeNameTests
{
    [Fact]
    public async Task A_name_is_refused_exactly_when_git_would_refuse_it()
    {
        string[] pieces = ["a", "B", "é", ".", "..", "/", "-", ".lock", "@{", " ", "~", "^", ":", "?", "*", "[", "\\", "#", "%", "HEAD", "\t"];
        var random = new Random(1);
        for (var round = 0; round < 120; round++)
        {
            var name = string.Concat(Enumerable.Range(0, random.Next(1, 4)).Select(_ => pieces[random.Next(random.Next(3, pieces.Length + 1))]));
            var gitAccepts = (await ChildProcess.RunAsync("git", ["check-ref-format", "--branch", name], directory: "/")).ExitCode == 0;
            Assert.True(gitAccepts == (Xunit.Record.Exception(new WorktreeName(name, "/shop").RequireWellFormed) is null), name);
        }
    }

    [Fact]
    public void Names_that_OpenCode_1_would_make_the_same_stay_apart()
    {
        string[] names = ["修正1", "変更1", "1", "fix#1", "fix+1", new('a', 70), new('a', 71)];
        var slugs = names.Select(name => new WorktreeName(name, "/shop").ToAskFor[0]).ToList();

        Assert.Equal(names.Length, slugs.Distinct().Count());
        Assert.All(slugs, slug => Assert.Matches("^[a-z0-9]+(-[a-z0-9]+)*$", slug));
    }

    [Fact]
    public void Two_that_fit_equally_are_not_guessed_between()
    {
        Worktree[] worktrees = [new("/a/shop", "one"), new("/b/shop", "two")];

        Assert.Contains("/a/shop, /b/shop", Assert.Throws<CallException>(() => new WorktreeName("shop", "/shop").FindAmong(worktrees)).Message);
        Assert.Equal(worktrees[1], new WorktreeName("two", "/shop").FindAmong(worktrees));
    }
}
