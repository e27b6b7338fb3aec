using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;

namespace OpenCodeRelayMcp.Transports.Tailscale;

/// <summary>One of the two is set.</summary>
/// <param name="Fault">What is wrong, and the cure.</param>
internal sealed record StatusReading(TailnetStatus? Status, string? Fault);

/// <summary>Runs <c>tailscale status --json</c>.</summary>
/// <param name="program">Null to look for it.</param>
/// <param name="searchPath">As in PATH.</param>
internal sealed class StatusCommand(string? program, string? searchPath)
{
    private const string InMacApp = "/Applications/Tailscale.app/Contents/MacOS/Tailscale";

    public static StatusReading Hung { get; } = new(null, "tailscale status does not answer. Restart tailscaled, or the Tailscale app");

    public async Task<StatusReading> ReadAsync(CancellationToken stopping)
    {
        if (Find() is not { } path)
        {
            return new(null, program is null
                ? "Tailscale is not installed, or not on this server's PATH. Install it, or set TAILSCALE_BIN"
                : $"TAILSCALE_BIN names {program.OneLine()}, which is not there. Give the path of the tailscale command");
        }

        try
        {
            // Without a terminal, the macOS app would open its window instead.
            var start = new ProcessStartInfo(path, ["status", "--json"]) { Environment = { ["TAILSCALE_BE_CLI"] = "1" } };
            return await ChildProgram.ReadAsync(start, stopping) is var (exitCode, output, error) ? Interpret(exitCode, output, error) : Hung;
        }
        catch (Win32Exception failure)
        {
            return new(null, $"{path.OneLine()} cannot be run ({new Win32Exception(failure.NativeErrorCode).Message}). Check TAILSCALE_BIN");
        }
    }

    private static StatusReading Interpret(int exitCode, string output, string error)
    {
        if (Parse(output) is { BackendState: not null } status)
            return status.Fault is { } fault ? new(null, fault) : new(status, null);
        if (exitCode == 0)
            return new(null, "tailscale status --json printed something else than a status. Check TAILSCALE_BIN, or upgrade Tailscale");
        return new(null, $"Tailscale is not running, or cannot be asked. Start tailscaled, or the Tailscale app. It said: {error.OneLine()}");
    }

    private static TailnetStatus? Parse(string output)
    {
        try
        {
            return JsonSerializer.Deserialize(output, TailnetJson.Default.TailnetStatus);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private string? Find()
    {
        if (program?.Contains('/', StringComparison.Ordinal) == true)
            return File.Exists(program) ? program : null;
        var onPath = (searchPath ?? "").Split(':').Where(Path.IsPathRooted).Select(folder => Path.Join(folder, program ?? "tailscale"));
        return (program is null ? onPath.Append(InMacApp) : onPath).FirstOrDefault(File.Exists);
    }
}
