using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using OpenCodeRelayMcp.Tools.Mcp;

namespace OpenCodeRelayMcp.Tests.Tools;

public class ProgressRelayTests
{
    [Fact]
    public async Task The_first_piece_goes_at_once_and_a_burst_is_joined_and_sent_before_the_result()
    {
        var (sent, call) = (Channel.CreateUnbounded<(int, string)>(), new TaskCompletionSource<string>());
        var relay = new ProgressRelay((count, text) => sent.Writer.WriteAsync((count, text)).AsTask(), new Timeouts().Progress, new FakeTimeProvider());
        var relayed = relay.RelayDuringAsync(call.Task);

        relay.Text("first");
        Assert.Equal((1, "first"), await sent.Reader.ReadAsync());
        for (var piece = 0; piece < 1_000; piece++)
            relay.Text("x");
        relay.Status("bash: ls");
        call.SetResult("result");

        Assert.Equal("result", await relayed);
        sent.Writer.Complete();
        Assert.Equal([(2, new string('x', 1_000)), (3, "\n[bash: ls]\n")], await sent.Reader.ReadAllAsync().ToListAsync());
    }
}
