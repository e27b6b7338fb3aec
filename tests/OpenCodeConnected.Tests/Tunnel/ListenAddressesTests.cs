using OpenCodeConnected.Tunnel;

namespace OpenCodeConnected.Tests.Tunnel;

public sealed class ListenAddressesTests
{
    [Theory]
    [InlineData("0100007F", true)]
    [InlineData("00000000000000000000000001000000", true)]
    [InlineData("127.0.0.1", true)]
    [InlineData("::1", true)]
    [InlineData("00000000", false)]
    [InlineData("00000000000000000000000000000000", false)]
    [InlineData("0.0.0.0", false)]
    [InlineData("::", false)]
    [InlineData("*", false)]
    public void Only_loopback_addresses_count_as_private(string address, bool loopback) => Assert.Equal(loopback, ListenAddresses.IsLoopback(address));
}
