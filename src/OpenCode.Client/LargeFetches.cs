namespace OpenCode.Client;

/// <summary>
/// Lets the fetch of a large page outlive its call, and has other calls wait for it. On a slow uplink a prompt's files can take longer
/// than any call may, and each call would start over.
/// </summary>
internal sealed class LargeFetches
{
    private const string StillComing = "a large message of that session is still crossing its link. Call again in a minute";

    private static readonly TimeSpan LongestAbandoned = TimeSpan.FromMinutes(15);

    private readonly RecentMap<string, Task> _bySession = new(100);

    public Task UntilDoneAsync(string sessionId, CancellationToken cancellation) =>
        _bySession.TryGet(sessionId, out var fetch) ? WaitAsync(fetch, cancellation) : Task.CompletedTask;

    /// <param name="fetch">Gets what to call if the page proves large, from when on its token is no longer the caller's.</param>
    public async Task<T> RunAsync<T>(string sessionId, Func<Action, CancellationToken, Task<T>> fetch, CancellationToken cancellation)
    {
        var (large, done) = (NewSignal(), NewSignal());
        var fetching = RunToEndAsync();
        if (await Task.WhenAny(fetching, large.Task) != fetching)
            await WaitAsync(fetching, cancellation);
        return await fetching;

        async Task<T> RunToEndAsync()
        {
            using var stop = new CancellationTokenSource();
            using var abandoning = cancellation.Register(() => stop.CancelAfter(large.Task.IsCompleted ? LongestAbandoned : TimeSpan.Zero));
            try
            {
                return await fetch(NoteLarge, stop.Token);
            }
            finally
            {
                done.SetResult();
            }
        }

        void NoteLarge()
        {
            if (large.TrySetResult())
                _bySession.Set(sessionId, done.Task);
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private static async Task WaitAsync(Task fetch, CancellationToken cancellation)
    {
        await fetch.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!fetch.IsCompleted)
            throw new UnansweredException(StillComing, cancellation);
    }
}
