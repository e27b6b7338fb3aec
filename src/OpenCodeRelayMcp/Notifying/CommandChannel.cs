using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace OpenCodeRelayMcp.Notifying;

/// <summary><c>NOTIFY_CMD</c>: a shell command of the user's. A push reaches it as variables and input, never as part of its text.</summary>
internal sealed class CommandChannel(string command, TimeSpan patience) : IPushChannel
{
    private const string Variable = "NOTIFY_CMD";
    private const string Example = "apprise -t \"$NOTIFY_TITLE\" -b \"$NOTIFY_BODY\"";

    // The command and its output may hold a token, so neither reaches a process listing or the log.
    private const string Script = $"exec >/dev/null 2>&1; eval \"${Variable}\"";

    public string Name => Variable;

    public static CommandChannel? Read(SettingsReader settings)
    {
        if (settings.Text(Variable) is not { } command)
            return null;
        var channel = new CommandChannel(command, TimeSpan.FromSeconds(20));
        if (!channel.IsWellFormed())
            settings.Reject(Variable, $"is not a shell command; check its quotes. An example: {Example}");
        return channel;
    }

    public async Task<PushFailure?> SendAsync(Push push, CancellationToken cancellation)
    {
        var start = Shell(Script);
        start.Environment["NOTIFY_TITLE"] = push.Title;
        start.Environment["NOTIFY_BODY"] = push.Body;
        start.Environment["NOTIFY_LINK"] = push.Link ?? "";
        try
        {
            using var process = ChildProgram.Start(start);
            return await FinishAsync(process, push.Json + "\n", cancellation);
        }
        catch (Win32Exception failure)
        {
            return new($"it could not be started ({failure.Message})");
        }
    }

    private static async Task FeedAsync(Process process, string input)
    {
        try
        {
            await using var pipe = process.StandardInput.BaseStream;
            await pipe.WriteAsync(Encoding.UTF8.GetBytes(input));
        }
        catch (Exception failure) when (failure is IOException or ObjectDisposedException)
        {
            // A command need not read its input.
        }
    }

    private async Task<PushFailure?> FinishAsync(Process process, string input, CancellationToken cancellation)
    {
        _ = FeedAsync(process, input);
        await process.WaitForExitAsync(cancellation).WaitAsync(patience, cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (process.HasExited)
            return process.ExitCode == 0 ? null : new($"it exited with code {process.ExitCode}; run it by hand to see why");
        process.Kill(entireProcessTree: true);
        cancellation.ThrowIfCancellationRequested();

        // It may have pushed before it hung, and would hold up the pushes behind it again.
        return new($"it had not ended after {patience.TotalSeconds:0} s, and was killed", IsWorthRetrying: false);
    }

    private bool IsWellFormed()
    {
        using var check = ChildProgram.Start(Shell($"printf '%s\\n' \"${Variable}\" | sh -n 2>/dev/null"));
        check.WaitForExit();
        return check.ExitCode == 0;
    }

    private ProcessStartInfo Shell(string script) => new("/bin/sh", ["-c", script]) { Environment = { [Variable] = command } };
}
