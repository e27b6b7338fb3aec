namespace OpenCodeRelay.Common.Processes;

/// <summary>A process that cannot outlive this program: a small shell beside it ends it when the program lets go, or dies.</summary>
public sealed class GuardedProcess : IAsyncDisposable
{
    private static readonly string GuardScript = Command.Script(typeof(GuardedProcess), "guard.sh");

    private readonly SpawnedProcess _guard;
    private readonly bool _leadsGroup;
    private readonly Task _guarded;
    private readonly TaskCompletionSource _stop = new();

    public GuardedProcess(Command command)
    {
        Process = new SpawnedProcess(command);
        _leadsGroup = command.Detached;
        try
        {
            var group = _leadsGroup ? $"-{Process.Id}" : "";
            var guard = Command.Shell("-c", "eval \"$GUARD\" 2>/dev/null", $"{AppDomain.CurrentDomain.FriendlyName}-guard", $"{Process.Id}", group);

            // The script travels in a variable, to keep process listings readable.
            _guard = new SpawnedProcess(guard with { Variables = new() { ["GUARD"] = GuardScript } });
        }
        catch
        {
            _ = Libc.kill(Process.Id, Libc.Sigterm);
            Process.Dispose();
            throw;
        }
        _guarded = GuardAsync();
    }

    public SpawnedProcess Process { get; }

    public Task<int> Exited => Process.Exited;

    /// <summary>Asks it and its descendants to end, and kills what is left after three seconds.</summary>
    public async Task<int> StopAsync()
    {
        _stop.TrySetResult();
        await _guarded;
        return await Exited;
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Process.Dispose();
    }

    private async Task GuardAsync()
    {
        using var guard = _guard;
        await Task.WhenAny(Exited, _stop.Task);
        if (Exited.IsCompleted)
        {
            // Its id may soon be another process's, so the guard is dismissed at once. A ProxyCommand may still be in its group.
            if (_leadsGroup)
                _ = Libc.kill(-Process.Id, Libc.Sigterm);
            await Pipes.TryWriteAsync(guard.Input, "\n", CancellationToken.None);
        }
        await guard.Input.DisposeAsync();
        if (await guard.Exited > 128 && !Exited.IsCompleted)
            _ = Libc.kill(Process.Id, Libc.Sigterm);
    }
}
