namespace OpenCodeRelayMcp.Following;

/// <summary>A request that stays open until it is answered or hung up on, even after the call that made it has ended.</summary>
internal sealed class OpenRequest
{
    private readonly TaskCompletionSource _hungUp = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="send">Must not throw.</param>
    public OpenRequest(Func<CancellationToken, Task> send) => Ended = RunAsync(send);

    public Task Ended { get; }

    public void HangUp() => _hungUp.TrySetResult();

    private async Task RunAsync(Func<CancellationToken, Task> send)
    {
        using var connection = new CancellationTokenSource();
        var sending = send(connection.Token);
        await Task.WhenAny(sending, _hungUp.Task);
        await connection.CancelAsync();
        await sending;
    }
}
