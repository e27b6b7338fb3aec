using System.Globalization;

namespace Rig;

/// <summary>A real terminal with a shell in it, on a tmux server of its own.</summary>
public sealed class Tmux : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ChildProcess _server;

    private Tmux(Variables environment, string directory) =>
        _server = ChildProcess.Start(
            Command.Find("tmux"), ["-D", "-u", "-f", "/dev/null", "-S", Socket],
            environment.With(new Variables { ["LAUNCHER"] = Programs.Launcher, ["PS1"] = "$ " }), directory);

    public string Screen => Run("capture-pane", "-p");

    /// <summary>What a TUI switches on and must switch off.</summary>
    public string Modes => Run("display", "-p", "screen #{alternate_on} mouse #{mouse_any_flag} cursor #{cursor_flag} keypad #{keypad_flag}#{keypad_cursor_flag}");

    /// <summary>Everything that the shell has started, parents first.</summary>
    public IReadOnlyList<RunningProcess> Jobs
    {
        get
        {
            var shell = int.Parse(Run("display", "-p", "#{pane_pid}"), CultureInfo.InvariantCulture);
            return [.. _server.Descendants().Where(process => process.Id != shell)];
        }
    }

    private string Socket => _folder.PathOf("tmux");

    public static async Task<Tmux> OpenAsync(Variables environment, string directory)
    {
        var tmux = new Tmux(environment, directory);
        await tmux._server.WaitUntilAsync(tmux.AnswersAsync, "tmux to listen");
        // Unlike bash, sh does not mend the terminal after a job that was killed.
        tmux.Run("new-session", "-d", "-x", "120", "-y", "40", "-c", directory, "exec sh");
        await tmux.ShowsAsync("$");
        return tmux;
    }

    public void Enter(string line)
    {
        Run("send-keys", "-l", line);
        Press("Enter");
    }

    public void Press(string keys) => Run("send-keys", keys);

    public void Close() => Run("kill-session");

    public void Resize(int columns, int rows) => Run("resize-window", "-x", $"{columns}", "-y", $"{rows}");

    public Task ShowsAsync(string text) => ShowsAsync(screen => screen.Contains(text, StringComparison.Ordinal), $"\"{text}\"");

    public Task ShowsAsync(Func<string, bool> condition, string what) => Wait.Until(
        async () =>
        {
            // Each look starts a process, and the TUI needs the CPU more.
            await Task.Delay(100);
            return condition(Screen);
        },
        $"{what} on screen",
        details: () => Screen);

    public void Dispose()
    {
        _server.Dispose();
        _folder.Dispose();
    }

    // The socket's file is there a moment before tmux listens on it.
    private async Task<bool> AnswersAsync() => (await ChildProcess.RunAsync("tmux", ToServer("show-options", "-s"))).ExitCode == 0;

    private string Run(params string[] arguments) => Command.Run("tmux", ToServer(arguments));

    private string[] ToServer(params string[] arguments) => ["-N", "-u", "-S", Socket, .. arguments];
}
