using OpenCode.Client.Terminals;

namespace OpenCode.Client.Tests;

/// <summary>In a plain shell, because OpenCode cannot be made to hang up at a chosen moment.</summary>
public class ScriptFrameTests
{
    [Theory]
    [InlineData("sh")]
    [InlineData("bash")]
    public async Task A_hang_up_while_the_scratch_folder_is_made_leaves_no_folder(string shell)
    {
        using var temp = new TempFolder();
        using var frame = new StreamReader(typeof(Script).Assembly.GetManifestResourceStream("frame.sh"));

        // Like a terminal's first process, the script leads a group of its own, so the signal reaches nothing else.
        var script = $$"""
            mktemp() { command mktemp "$@" && echo made >&2 && kill -s HUP -- -$$; }
            main() { :; }
            {{await frame.ReadToEndAsync()}}
            """;
        string[] arguments = ["--wait", shell, "-c", script, "sh", "mark", "60", "1000", "no", "/"];
        var (_, _, stderr) = await ChildProcess.RunAsync("setsid", arguments, new() { ["TMPDIR"] = temp.Path });

        Assert.Contains("made", stderr);
        await Wait.Until(() => Directory.GetFileSystemEntries(temp.Path).Length == 0, "the folder to be gone");
    }
}
