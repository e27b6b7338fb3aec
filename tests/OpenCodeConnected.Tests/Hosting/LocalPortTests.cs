using OpenCodeConnected.Hosting;

namespace OpenCodeConnected.Tests.Hosting;

public sealed class LocalPortTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Launchers_of_different_users_never_choose_the_same_port_before_OpenCode_binds_it()
    {
        // So many random choices among 1,000 ports would all differ once in 100,000 runs.
        var ports = Enumerable.Range(0, 150).Select(user => LocalPort.Take(wanted: null, new(_folder.PathOf($"user{user}")))).ToList();
        ports.ForEach(port => port.Dispose());

        Assert.Distinct(ports.Select(port => port.Number));
    }

    [Fact]
    public void A_port_that_the_user_names_may_be_in_use_for_UDP()
    {
        // The rig holds the UDP side of every port that it gives out.
        var wanted = FreePort.Next();
        using var port = LocalPort.Take(wanted, new(_folder.Path));

        Assert.Equal(wanted, port.Number);
    }
}
