using System.Text;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.State;

/// <summary>One log for all of the user's launchers: the current file and one older one, each capped.</summary>
/// <param name="secret">Blanked out, in case a child prints it.</param>
/// <param name="echo">Also to stderr, for a launch with no TUI.</param>
internal sealed class Log(StateFolder state, string? secret = null, bool echo = false)
{
    public const string FileName = "launcher.log";
    public const int MaxBytes = 512 * 1024;

    public string Redact(string text) => secret is null ? text : text.Replace(secret, "***", StringComparison.Ordinal);

    public void Write(string message)
    {
        message = Output.Plain(Redact(message));
        if (echo)
            Output.Error(message);
        var line = Encoding.UTF8.GetBytes($"{DateTime.UtcNow:yyyy-MM-dd HH:mm:ss.fff}Z [{Environment.ProcessId}] {message}\n");
        for (var tries = 0; tries < 20 && !TryAppend(line); tries++)
            Thread.Sleep(5);
    }

    /// <returns>False if it is worth trying again.</returns>
    private bool TryAppend(byte[] line)
    {
        try
        {
            using var file = state.Lock(FileName);
            if (file.Seek(0, SeekOrigin.End) is var length and > 0 && length + line.Length > MaxBytes)
            {
                File.Move(file.Name, file.Name + ".1", overwrite: true);
                return false;
            }
            file.Write(line);
            return true;
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            return !error.IsLocked();
        }
    }
}
