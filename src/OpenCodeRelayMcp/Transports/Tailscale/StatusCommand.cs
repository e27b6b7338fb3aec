using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using OpenCodeRelayMcp.Wording;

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

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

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
            using var process = Process.Start(StartInfo(path)) ?? throw new Win32Exception();
            return await ReadAsync(process, stopping);
        }
        catch (Win32Exception failure)
        {
            return new(null, $"{path.OneLine()} cannot be run ({new Win32Exception(failure.NativeErrorCode).Message}). Check TAILSCALE_BIN");
        }
    }

    private static ProcessStartInfo StartInfo(string path)
    {
        // Its input is redirected too, so that it cannot read the client's requests.
        var start = new ProcessStartInfo(path, ["status", "--json"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,

            // Without a terminal, the macOS app would open its window instead.
            Environment = { ["TAILSCALE_BE_CLI"] = "1" },
        };
        ChildEnvironment.RemoveSecrets(start);
        return start;
    }

    private static async Task<StatusReading> ReadAsync(Process process, CancellationToken stopping)
    {
        using var timeUp = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        timeUp.CancelAfter(Patience);
        using var killing = timeUp.Token.Register(() => process.Kill(entireProcessTree: true));
        try
        {
            process.StandardInput.Close();
            var output = await Task.WhenAll(
                process.StandardOutput.ReadToEndAsync(timeUp.Token), process.StandardError.ReadToEndAsync(timeUp.Token));
            await process.WaitForExitAsync(timeUp.Token);
            timeUp.Token.ThrowIfCancellationRequested();
            return Interpret(process.ExitCode, output[0], output[1]);
        }
        catch (OperationCanceledException)
        {
            return Hung;
        }
    }

    private static StatusReading Interpret(int exitCode, string output, string errors)
    {
        if (Parse(output) is { BackendState: not null } status)
            return status.Fault is { } fault ? new(null, fault) : new(status, null);
        if (exitCode == 0)
            return new(null, "tailscale status --json printed something else than a status. Check TAILSCALE_BIN, or upgrade Tailscale");
        var said = errors.Trim().Split('\n')[0].OneLine();
        return new(null, $"Tailscale is not running, or cannot be asked. Start tailscaled, or the Tailscale app. It said: {said}");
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
