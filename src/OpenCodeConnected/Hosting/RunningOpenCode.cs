using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.Hosting;

/// <summary>The one or two processes of a plan, from start to exit code.</summary>
internal static class RunningOpenCode
{
    /// <param name="answering">Completes when the server answers.</param>
    /// <param name="ending">Called before anything is stopped, so that the instance can be withdrawn meanwhile.</param>
    public static async Task<int> RunAsync(
        LaunchPlan plan, bool headless, Func<Task> answering, Action ending, Signals signals, Log log)
    {
        var terminal = new SavedTerminal();
        await using var server = new GuardedProcess(plan.Server);
        OutputTail[] serverOutput = plan.Server.Detached ? [new(server.Process.Output), new(server.Process.Errors)] : [];
        var answered = answering();
        await using var tui = await StartTuiAsync(plan, answered, givenUp: Task.WhenAny(server.Exited, signals.StopRequested));
        var serverIsItsOwnTui = !headless && plan.Tui is null;
        var onScreen = serverIsItsOwnTui ? server : tui;

        signals.LeaveKeyboardToChild = onScreen is not null;
        var first = await Task.WhenAny(signals.StopRequested, server.Exited, (tui ?? server).Exited);
        ending();
        if (onScreen is not null)
        {
            var quitByItself = first == onScreen.Exited;
            terminal.Restore(screenToo: await onScreen.StopAsync() != 0 || !quitByItself);
        }
        signals.LeaveKeyboardToChild = false;
        var serverCode = await server.StopAsync();
        if (first != server.Exited || !plan.Server.Detached)
            return await (tui ?? server).Exited;

        // The server ended first and took the TUI with it. Its output was hidden, so show the end of it.
        var lastWords = (await Task.WhenAll(serverOutput.Select(tail => tail.LastAsync()))).SelectMany(lines => lines);
        var heading = $"OpenCode's server ended with exit code {serverCode}. Its last output:";
        var message = log.Redact(string.Join('\n', lastWords.Prepend(heading)));
        log.Write(message);
        Output.Error(message);
        return serverCode;
    }

    private static async Task<GuardedProcess?> StartTuiAsync(LaunchPlan plan, Task answered, Task givenUp)
    {
        if (plan.Tui is null || await Task.WhenAny(answered, givenUp) != answered)
            return null;
        return new(plan.Tui);
    }
}
