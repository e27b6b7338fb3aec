using System.Threading.Channels;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public class SharedPassTests
{
    [Fact]
    public async Task Callers_share_the_next_pass_and_never_one_that_has_begun()
    {
        var begun = Channel.CreateUnbounded<TaskCompletionSource<int>>();
        var shared = new SharedPass<int>(() =>
        {
            var pass = new TaskCompletionSource<int>();
            begun.Writer.TryWrite(pass);
            return pass.Task;
        });
        var early = shared.RunAsync();
        var first = await begun.Reader.ReadAsync();

        Task<int>[] late = [shared.RunAsync(), shared.RunAsync(), shared.RunAsync()];
        first.SetException(new IOException());
        (await begun.Reader.ReadAsync()).SetResult(2);

        await Assert.ThrowsAsync<IOException>(() => early);
        Assert.All(await Task.WhenAll(late), result => Assert.Equal(2, result));
        Assert.Equal(0, begun.Reader.Count);
    }
}
