using OpenCode.Client.Diffs;

namespace OpenCode.Client.Tests;

public class UnifiedDiffTests
{
    [Theory]
    [InlineData("", "new\n", "@@ -0,0 +1,1 @@\n+new\n")]
    [InlineData("old\n", "", "@@ -1,1 +0,0 @@\n-old\n")]
    [InlineData("a\nb", "a\nb\n", "@@ -1,2 +1,2 @@\n a\n-b\n\\ No newline at end of file\n+b\n")]
    [InlineData("same\n", "same\n", "")]
    [InlineData("x\n1\n2\n3\n4\n5\n6\ny\n", "1\n2\n3\n4\n5\n6\n", "@@ -1,8 +1,6 @@\n-x\n 1\n 2\n 3\n 4\n 5\n 6\n-y\n")]
    [InlineData("x\n1\n2\n3\n4\n5\n6\n7\ny\n", "1\n2\n3\n4\n5\n6\n7\n", "@@ -1,4 +1,3 @@\n-x\n 1\n 2\n 3\n@@ -6,4 +5,3 @@\n 5\n 6\n 7\n-y\n")]
    public void Whole_files_and_gits_own_patches_give_the_same_hunks(string before, string after, string hunks)
    {
        using var files = new TempFolder();
        var (old, current) = (files.Write("old", before), files.Write("new", after));
        string GitPatch(int context) => Command.Run("sh", "-c", "git diff --no-index -U$0 \"$1\" \"$2\"; echo", $"{context}", old, current);

        Assert.Equal(hunks, UnifiedDiff.FromTexts(before, after));
        Assert.Equal(hunks, UnifiedDiff.FromPatch(GitPatch(3)));
        Assert.Equal(hunks, UnifiedDiff.FromPatch(GitPatch(1000)));
    }
}
