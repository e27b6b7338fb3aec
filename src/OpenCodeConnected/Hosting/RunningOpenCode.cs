using OpenCodeConnected.Processes;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.Hosting;

/// <summary>The one or two processes of a plan, from start to exit code.</summary>
internal static class RunningOpenCode
{
    /// <param name="answering">Completes when the server answers.</param>
    /// <param name="ending">Called before anything is stopped, so that the instance can be withdrawn meanwhile.</param>
    public static async Task<int> RunAsync(LaunchPlan plan, bool headless, Func<Task> answering, Action ending, Signals signals, Log log)
    {
        var terminal = new SavedTerminal();
        await using var server = new Child(plan.Server);
        Tail[] serverOutput = plan.Server.Detached ? [new(server.Process.Output), new(server.Process.Errors)] : [];
        var answered = answering();
        await using var tui = plan.Tui is not null && await Task.WhenAny(answered, server.Exited, signals.StopRequested) == answered ? new Child(plan.Tui) : null;
        var onScreen = headless || plan.Tui is not null ? tui : server;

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

        // Nobody saw this server's output, and the TUI was ended for want of it.
        var lastWords = (await Task.WhenAll(serverOutput.Select(tail => tail.LastAsync()))).SelectMany(lines => lines);
        var message = log.Redact(string.Join('\n', [$"OpenCode's server ended with exit code {serverCode}. Its last output:", .. lastWords]));
        log.Write(message);
        Output.Error(message);
        return serverCode;
    }
}
