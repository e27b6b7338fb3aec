using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Reviewing;

public class ToolPictureTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Send_names_the_pictures_of_the_agent_s_tools_and_the_full_view_gives_the_latest(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var pictures = Enumerable.Range(1, 4).Select(number => Png.Of(60 + number, 60)).ToList();
        var files = pictures.Select(picture => Save(chat, picture)).ToList();

        var sent = await chat.SendAsync(new { session = "new", message = chat.Model.Play(new Step().Call(files.Select(chat.Tools.Read)), "Seen.") });
        sent.Replies("Seen.").Has("Its tools produced 4 pictures", Path.GetFileName(files[3]), "\"view\": \"full\"");
        chat.Session = sent.SessionId();

        Assert.Empty(sent.Pictures.Concat((await chat.ReadAsync()).Pictures));
        Assert.Equal(pictures[1..], (await chat.CallAfreshAsync("read", new { view = "full" })).Pictures.Select(picture => picture.Bytes));
        (await chat.ReadAsync(new { path = files[0], wait_seconds = 5 })).Has("[finished ·", "image/png");
    }

    [Fact]
    public async Task The_shell_writes_a_picture_to_a_file_and_never_to_a_terminal()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        using var folder = new TempFolder();
        var picture = Png.Of(40, 40);
        var settings = new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path };
        string[] read = ["read", "shop", "--path", Save(chat, picture)];

        var (code, stdout, _) = await ChildProcess.RunAsync(Programs.Server, read, settings);
        Assert.Equal(0, code);
        Assert.EndsWith("add --output FILE.", stdout);
        (code, stdout, _) = await ChildProcess.RunAsync(Programs.Server, [.. read, "--output", folder.PathOf("saved.png"), "--json"], settings);
        Assert.Equal((0, "picture"), (code, (string)JsonNode.Parse(stdout)["kind"]));
        Assert.Equal(picture, await File.ReadAllBytesAsync(folder.PathOf("saved.png")));

        (code, _, var stderr) = await ChildProcess.RunAsync(Programs.Server, ["read", "shop", "--path", "README.md", "--output", folder.PathOf("saved.png")], settings);
        Assert.Equal((1, true), (code, stderr.Contains("no picture here", StringComparison.Ordinal)));
        using var terminal = await Tmux.OpenAsync(settings.With(new Variables { ["SERVER"] = Programs.Server, ["SHELL"] = "/bin/sh" }), folder.Path);
        terminal.Enter($"$SERVER {string.Join(' ', read)} --output /dev/tty");
        await terminal.ShowsAsync("/dev/tty is a terminal");
        Assert.DoesNotContain("IHDR", terminal.Screen);
    }

    /// <summary>In a folder that ignores itself, so that the turns of other tests record no change.</summary>
    private static string Save(Chat chat, byte[] picture)
    {
        var ignoring = chat.OpenCode.Sandbox.PathOf("shots/.gitignore");
        if (!File.Exists(ignoring))
            chat.OpenCode.Sandbox.Write(ignoring, "*\n");
        var path = chat.OpenCode.Sandbox.PathOf($"shots/{Guid.NewGuid():N}.png");
        File.WriteAllBytes(path, picture);
        return path;
    }
}
