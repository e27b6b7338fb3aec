using System.ComponentModel;
using System.Diagnostics;

namespace OpenCodeRelayMcp;

/// <summary>The other programs that the server runs. None gets its secrets, or its input, which carries MCP.</summary>
internal static class ChildProgram
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <exception cref="Win32Exception">It cannot be run.</exception>
    public static Process Start(ProcessStartInfo start)
    {
        start.RedirectStandardInput = true;
        start.Environment.Remove("OPENCODE_SERVER_PASSWORD");
        start.Environment.Remove("DIRECT_INSTANCES");
        return Process.Start(start) ?? throw new Win32Exception();
    }

    /// <returns>Null if it was killed, for taking too long or by the cancellation.</returns>
    public static async Task<(int ExitCode, string Output, string FirstError)?> ReadAsync(ProcessStartInfo start, CancellationToken cancellation)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Start(start);
        using var timeUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var killing = timeUp.Token.Register(() => process.Kill(entireProcessTree: true));
        timeUp.CancelAfter(Patience);
        process.StandardInput.Close();
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(timeUp.Token), process.StandardError.ReadToEndAsync(timeUp.Token));
        await Task.WhenAll(output, errors, process.WaitForExitAsync(timeUp.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return timeUp.IsCancellationRequested ? null : (process.ExitCode, await output, (await errors).Trim().Split('\n')[0].Trim());
    }
}
