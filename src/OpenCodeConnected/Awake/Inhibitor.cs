using System.Diagnostics;
using OpenCode.Client;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Awake;

/// <summary>
/// One of the system's programs that keep a machine awake for as long as their command runs. That command is <c>cat</c> on
/// a pipe of the launcher's, so it ends however the launcher does.
/// </summary>
internal sealed class Inhibitor(Command command)
{
    private const string Who = "opencode-connected";
    private const string Why = "OpenCode is in use";

    private static readonly TimeSpan ToTakeHold = TimeSpan.FromSeconds(5);

    // Each asks only that the machine not count as idle. A lock on sleep itself would also refuse a person's own suspend.
    private static readonly (string Name, string[] Arguments)[] Known =
    [
        ("systemd-inhibit", ["--what=idle", $"--who={Who}", $"--why={Why}"]),
        ("gnome-session-inhibit", ["--inhibit", "idle", "--app-id", Who, "--reason", Why]),
        ("caffeinate", ["-i"]),
    ];

    private readonly Backoff _afterFailure = new(TimeSpan.FromSeconds(2), TimeSpan.FromMinutes(1));
    private (GuardedProcess Child, OutputTail Errors)? _running;
    private (long At, TimeSpan Pause) _lastFailure;

    public static IEnumerable<string> Names => Known.Select(known => known.Name);

    public string Name => Path.GetFileName(command.Program);

    public bool IsHeld { get; private set; }

    /// <summary>Why its last attempt failed, until another succeeds.</summary>
    public string? Problem { get; private set; }

    /// <summary>All that are installed, since desktops differ in which one they heed.</summary>
    public static IEnumerable<Inhibitor> FindAll()
    {
        foreach (var (name, arguments) in Known)
        {
            if (Executables.OnPath(name) is { } program)
                yield return new(new(program, [.. arguments, "cat"]) { Detached = true });
        }
    }

    /// <summary>Starts the program unless it runs already, or has just failed.</summary>
    public async Task HoldAsync(CancellationToken ct)
    {
        if (_running is { Child.Exited.IsCompleted: true })
            await FailAsync();
        if (_running is not null || Stopwatch.GetElapsedTime(_lastFailure.At) < _lastFailure.Pause)
            return;
        try
        {
            IsHeld = await StartAsync(ct);
        }
        catch (UserError cannotRun)
        {
            NoteFailure(cannotRun.Message);
            return;
        }

        if (!IsHeld)
        {
            await FailAsync();
            return;
        }

        Problem = null;
        _afterFailure.Reset();
    }

    public async Task ReleaseAsync()
    {
        if (_running is var (child, _))
            await child.DisposeAsync();
        (_running, IsHeld) = (null, false);
    }

    private async Task<bool> StartAsync(CancellationToken ct)
    {
        var child = new GuardedProcess(command);
        var errors = new OutputTail(child.Process.Errors);
        _running = (child, errors);

        // The program starts its command only once it has asked for the lock, so an echo shows that it got that far.
        await Pipes.TryWriteAsync(child.Process.Input, "held\n", ct);
        var echo = Pipes.LinesAsync(child.Process.Output, ct).AnyAsync(ct).AsTask();
        var hasEchoed = await echo.EndsWithinAsync(ToTakeHold, cancellation: ct) && await echo;

        // GNOME's carries on after a refusal, and only says so.
        return hasEchoed && !(await errors.LastAsync()).Any(line => line.Contains("Failed", StringComparison.Ordinal));
    }

    private async Task FailAsync()
    {
        var (child, errors) = _running!.Value;
        var exitCode = await child.StopAsync();
        var lastWords = await errors.LastAsync();
        NoteFailure(lastWords is [.., var last] ? last : $"it ended with exit code {exitCode}");
        await ReleaseAsync();
    }

    private void NoteFailure(string reason)
    {
        Problem = reason.TrimEnd('.');
        _lastFailure = (Stopwatch.GetTimestamp(), _afterFailure.Next());
    }
}
