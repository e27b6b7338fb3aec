using System.Diagnostics;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelayGateway.Children;

/// <summary>Keeps one child running. Its stderr joins the gateway's own.</summary>
internal sealed class Supervisor : IAsyncDisposable
{
    private static readonly TimeSpan StableRun = TimeSpan.FromSeconds(10);

    /// <summary>For what an ended child left in its pipes, which an orphan of its own could hold open for ever.</summary>
    private static readonly TimeSpan ForLastOutput = TimeSpan.FromSeconds(1);

    private readonly Command _command;
    private readonly Use _use;
    private readonly string? _readyWords;
    private readonly CancellationTokenSource _stopping;
    private readonly TaskCompletionSource _started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task _keeping;

    private Supervisor(Command command, Use use, string? readyWords, CancellationToken stopping)
    {
        (_command, _use, _readyWords) = (command, use, readyWords);
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        _keeping = KeepAsync();
    }

    /// <summary>Talks to one child, and calls <paramref name="ready"/> once it works. The child is stopped when this ends.</summary>
    public delegate Task Use(SpawnedProcess child, Action ready);

    private string Name => string.Join(' ', [Path.GetFileName(_command.Program), .. _command.Arguments]);

    /// <summary>Returns once the first child is ready.</summary>
    /// <param name="readyWords">What a child may say on stderr to show that it is ready.</param>
    /// <exception cref="UserError">The first one ended before it was ready, as it does on bad settings.</exception>
    public static async Task<Supervisor> StartAsync(Command command, Use use, string? readyWords, CancellationToken stopping)
    {
        var supervisor = new Supervisor(command, use, readyWords, stopping);
        await await Task.WhenAny(supervisor._started.Task, supervisor._keeping);
        return supervisor;
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _keeping;
        _stopping.Dispose();
    }

    private async Task PassOnAsync(Stream errors)
    {
        await foreach (var line in Pipes.LinesAsync(errors))
        {
            Log.PassOn(line);
            if (_readyWords is not null && line.Contains(_readyWords, StringComparison.Ordinal))
                _started.TrySetResult();
        }
    }

    private async Task KeepAsync()
    {
        var pauses = new Backoff(TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(5));
        while (!_stopping.IsCancellationRequested)
        {
            var began = Stopwatch.GetTimestamp();
            var ending = await RunOnceAsync();
            if (_stopping.IsCancellationRequested)
                return;
            if (!_started.Task.IsCompleted)
                throw ending;
            if (Stopwatch.GetElapsedTime(began) >= StableRun)
                pauses.Reset();

            var pause = pauses.Next();
            Log.Line($"{ending.Message} Starting it again in {pause.TotalSeconds:0.#} s.");
            await Task.Delay(pause, _stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <returns>How it ended.</returns>
    private async Task<UserError> RunOnceAsync()
    {
        GuardedProcess process;
        try
        {
            process = new(_command);
        }
        catch (UserError cannotRun)
        {
            return cannotRun;
        }

        await using (process)
        {
            var errors = PassOnAsync(process.Process.Errors);
            var inUse = _use(process.Process, () => _started.TrySetResult());
            await Task.WhenAny(inUse, process.Exited.WaitAsync(_stopping.Token));
            var exitCode = await process.StopAsync();
            await Task.WhenAll(inUse, errors).WaitAsync(ForLastOutput).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var cause = inUse.Exception?.InnerException is TimeoutException silence ? silence.Message : $"ended with exit code {exitCode}";
            return new($"{Name} {cause}.", exitCode == UserError.BadInput ? exitCode : UserError.Failed);
        }
    }
}
