using System.Text.RegularExpressions;

namespace Demo;

/// <summary>The scenes. Each checks what it claims.</summary>
internal sealed class Tour(Stage stage, Chat chat)
{
    private static readonly TimeSpan WordPace = TimeSpan.FromMilliseconds(60);

    public async Task RunAsync()
    {
        Screen.Heading("Who is connected");
        await chat.ListAsync();
        await StreamAsync();
        await ApproveAsync();
        await WorkSideBySideAsync();
        await HealAsync();
    }

    private async Task StreamAsync()
    {
        Screen.Heading("A reply streams in, from a project that was never opened");
        var message = stage.Desktop.Sandbox.Model.On(
            "What is in this project?",
            Typed(new(), "Only a README so far. I am a scripted model, but these words pass through a real OpenCode and a real SSH tunnel."));
        await chat.SendAsync(new { instance = "blog", message }, "finished");
    }

    private async Task ApproveAsync()
    {
        Screen.Heading("A permission is answered from the chat");
        var file = stage.Shop.PathOf("CHANGELOG.md");
        var message = stage.Shop.Model.On(
            "Start a changelog.",
            Typed(new(), "I will create the file.").Call(stage.Shop.Tools.Shell("touch CHANGELOG.md")),
            Typed(new(), "CHANGELOG.md is ready."));
        var asked = await chat.SendAsync(new { instance = "shop", message }, "waiting");
        Confirm(!File.Exists(file), "The file does not exist yet: nothing is approved by itself.");
        await chat.SendAsync(new { instance = "shop", request = Regex.Match(asked, "\"request\": \"(\\w+)\"").Groups[1].Value, approve = "once" }, "finished");
        Confirm(File.Exists(file), "Now the file exists.");
    }

    private async Task WorkSideBySideAsync()
    {
        Screen.Heading("Two worktrees at once");
        var (sandbox, gate) = (stage.Desktop.Sandbox, new Gate());
        string[] worktrees = ["fix-typo", "dark-mode"];
        foreach (var worktree in worktrees)
        {
            var message = sandbox.Model.On($"Work on {worktree}.", new Step().WaitAt(gate).Call(sandbox.Tools.Write($"{worktree}.md", "Done.\n")), $"{worktree} is done.");
            await chat.SendAsync(new { instance = "blog", worktree, message, wait_seconds = 0 }, "still running");
        }

        await chat.ListAsync();
        gate.Open();
        foreach (var worktree in worktrees)
            await chat.CallAsync("read", new { instance = "blog", worktree, wait_seconds = 45 }, "finished");
        var folders = stage.Desktop.WorktreesOf("blog");
        Confirm(folders.Count == 2 && folders.TrueForAll(folder => File.Exists($"{folder}/{Path.GetFileName(folder)}.md")), "Each file is in its own worktree.");
        Confirm(stage.Desktop.Run("blog", "git status --porcelain") == "", "The checkout is untouched.");
    }

    private async Task HealAsync()
    {
        const string Before = "One, two, three, four, five,", After = " six, seven, eight, nine, ten.";
        Screen.Heading("A cut link heals");
        var cut = new Gate();
        var message = stage.Shop.Model.On("Count to ten.", Typed(Typed(new(), Before).WaitAt(cut), After));
        var sending = chat.SendAsync(new { instance = "shop", message }, "finished");

        await chat.ShownAsync(Before);
        Screen.Note("Cutting the laptop's SSH connection. Its agent goes on counting.");
        stage.Link.Refuse();
        stage.Link.Cut();
        await chat.ShownAsync("is down");
        cut.Open();
        Screen.Note("The network is back. The launcher reconnects by itself.");
        stage.Link.Accept();

        Confirm((await sending).StartsWith(Before + After, StringComparison.Ordinal), "The reply is whole.");
        Confirm(stage.Shop.Model.AskCount(message) == 1, "The prompt was delivered once.");
    }

    public static Step Typed(Step step, string text) =>
        Regex.Matches(text, @"\s*\S+").Aggregate(step, (typed, word) => typed.Delay(WordPace).Say(word.Value));

    private static void Confirm(bool isTrue, string claim) =>
        Screen.Note(isTrue ? claim : throw new InvalidOperationException($"This should have been true: {claim}"));
}
