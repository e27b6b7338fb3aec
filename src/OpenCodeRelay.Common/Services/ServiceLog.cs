using System.Globalization;

namespace OpenCodeRelay.Common.Services;

/// <summary>A service's output. It is a file because launchd keeps none, and many systems let no user read systemd's journal.</summary>
internal sealed class ServiceLog(string name)
{
    private const string Starts = "the service starts as process ";
    private const int LinesShown = 20;

    public string Path { get; } = System.IO.Path.Combine(UserFolders.State(Environment.GetEnvironmentVariable("XDG_STATE_HOME")), name, "service.log");

    /// <summary>The lines of a script that send its output here. A log of over a megabyte is set aside first.</summary>
    public string Opening => $$"""
        log={{PosixShell.Quote(Path)}}
        printf 'Its output goes to %s\n' "$log"
        [ -z "$(find "$log" -size +2048 2>/dev/null)" ] || mv -f "$log" "$log.1"
        (umask 077 && mkdir -p "${log%/*}" && : >>"$log") && exec >>"$log" 2>&1
        echo "$(date -u +%Y-%m-%dT%H:%M:%SZ) {{Starts}}$$"
        """;

    /// <returns>Null if it has never started.</returns>
    public Run? LastRun()
    {
        var lines = (ServiceFile.Read(Path) ?? "").Split('\n')[..^1];
        var start = Array.FindLastIndex(lines, line => ProcessIdIn(line) is not null);
        return start < 0 ? null : new(lines[start], ProcessIdIn(lines[start])!.Value, [.. lines[(start + 1)..].TakeLast(LinesShown)]);
    }

    private static int? ProcessIdIn(string line) =>
        line.Split(Starts) is [_, var number] && int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var id) ? id : null;

    /// <param name="FirstLine">Tells it from any other run.</param>
    public sealed record Run(string FirstLine, int ProcessId, IReadOnlyList<string> LastOutput);
}
