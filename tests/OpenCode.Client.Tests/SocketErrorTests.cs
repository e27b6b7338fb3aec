using System.Net.Sockets;

namespace OpenCode.Client.Tests;

public class SocketErrorTests
{
    /// <summary>HttpClient wraps most of a socket's errors, but not all.</summary>
    [Fact]
    public async Task One_that_HttpClient_lets_through_is_a_broken_link()
    {
        using var link = new Link(new("http://127.0.0.1:1"), null, _ => new(new ResetStream()));

        var failure = await Assert.ThrowsAsync<OpenCodeException>(() => Dialects.DetectAsync(link, default));

        Assert.True(failure.IsLinkFault);
    }

    private sealed class ResetStream : MemoryStream
    {
        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
            throw new SocketException((int)SocketError.NotConnected);
    }
}
