using OpenCodeConnected.Folders;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Tests.Folders;

public sealed class ProjectRootsTests : IDisposable
{
    private readonly TempFolder _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public void A_project_is_a_folder_under_a_root_or_a_repository_up_to_three_levels_down()
    {
        Make("code/blog", "code/.hidden/.git", "code/a/b/.git", "code/a/plain", "code/a/c/d/.git", "code/a/c/e/too-deep/.git", "code/a/.x/y/.git", "outside/.git");
        _home.Write("code/notes.txt", "");
        foreach (var (link, target) in new[] { ("out", "../outside"), ("in", "a/plain"), ("to-hidden", ".hidden"), ("up", "."), ("broken", "nowhere") })
            File.CreateSymbolicLink(_home.PathOf($"code/{link}"), target);

        Assert.Equal(["a: code/a", "blog: code/blog", "in: code/a/plain", "a-b: code/a/b", "a-c-d: code/a/c/d"], Names("~/code"));
    }

    [Fact]
    public void A_new_project_never_takes_an_old_one_s_name_even_across_a_restart()
    {
        Make("code/shop", "work/shop", "work/blog", "work/x/y/.git");
        Assert.Equal(["shop: code/shop", "blog: work/blog", "work-shop: work/shop", "x: work/x", "x-y: work/x/y"], Names("~/code", "~/work"));

        Make("code/blog", "work/x-y");
        Directory.Delete(_home.PathOf("code/shop"));
        Assert.Equal(
            ["blog: work/blog", "work-shop: work/shop", "x: work/x", "x-y: work/x/y", "code-blog: code/blog", "work-x-y: work/x-y"],
            Names("~/code", "~/work"));
    }

    [Fact]
    public void A_root_that_is_missing_or_a_file_stops_the_start_by_name()
    {
        _home.Write("file", "");
        var roots = Invocation.Parse(["--projects", "~/missing", "--projects=~/file"]).ProjectRoots;

        var error = Assert.Throws<UserError>(() => ProjectRoots.Resolve(roots, _home.Path));
        Assert.Matches("~/missing does not exist.*\n.*~/file is a file", error.Message);
        Assert.Contains("needs the folder", Assert.Throws<UserError>(() => Invocation.Parse(["--projects", "--headless"])).Message);
    }

    private void Make(params string[] folders) => Array.ForEach(folders, folder => _home.CreateFolder(folder));

    /// <summary>As a launcher that has just started gives them.</summary>
    private IEnumerable<string> Names(params string[] given)
    {
        var roots = ProjectRoots.Resolve(given, _home.Path);
        var (present, _) = new ProjectNames(new StateFolder(_home.PathOf("state")), "laptop", roots.Paths).Assign(roots.Scan(), DateTimeOffset.UtcNow);
        return present.Select(project => $"{project.Name}: {Path.GetRelativePath(_home.Path, project.Directory)}");
    }
}
