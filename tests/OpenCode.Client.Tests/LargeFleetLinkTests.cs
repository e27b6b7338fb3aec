namespace OpenCode.Client.Tests;

public class LargeFleetLinkTests
{
    /// <summary>A fleet's checks are counted to bound its sockets, so a check that is given up must leave none behind.</summary>
    [Fact]
    public async Task A_request_that_is_given_up_takes_its_unfinished_connection_with_it()
    {
        var connecting = new TaskCompletionSource<CancellationToken>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var link = new Link(new("http://127.0.0.1:1"), null, NeverConnectAsync) { KeepsConnections = false };
        using var stop = new CancellationTokenSource();
        var asking = Dialects.DetectAsync(link, stop.Token);
        var connection = await Wait.For(connecting.Task, "the connection to begin");

        await stop.CancelAsync();

        Assert.True(connection.IsCancellationRequested);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => asking);

        async ValueTask<Stream> NeverConnectAsync(CancellationToken cancellation)
        {
            connecting.TrySetResult(cancellation);
            await Task.Delay(Timeout.Infinite, cancellation);
            return Stream.Null;
        }
    }
}
