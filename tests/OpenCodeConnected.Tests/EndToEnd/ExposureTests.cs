using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

/// <summary>Each login gets an sshd in a new network namespace, so a port that it opens to everyone is open to no one.</summary>
public sealed class ExposureTests : IDisposable
{
    private readonly Machine _laptop = Machine.WithStandIn(OpenCodeBinaries.V1);
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        _laptop.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task With_no_password_the_tunnel_is_closed_until_the_relay_is_mended()
    {
        using var sshd = await OpenRelayAsync();
        var launcher = _laptop.Start("--headless");

        await _laptop.LoggedAsync("opened the port to its whole network");
        await _laptop.Until(() => launcher.Descendants().All(process => process.Name != "ssh"), "the tunnel to close");
        await _laptop.Until(() => File.ReadAllLines(_folder.PathOf("logins")).Length > 1, "another attempt");
        Assert.Empty(_laptop.Registry.FileNames);
        Assert.All(File.ReadAllLines(_folder.PathOf("logins"))[1..], login => Assert.Contains(":/dev/null", login));
        Assert.Contains("GatewayPorts no", (await _laptop.RunAsync("status")).Stdout);

        _folder.Write("mended", "");
        await _laptop.AssertReachableAsync(await _laptop.RegisteredAsync());
    }

    [Fact]
    public async Task With_a_password_it_stays_open()
    {
        using var sshd = await OpenRelayAsync();
        var launcher = _laptop.Start("--headless", "--protect");

        var port = Machine.PortOf(await _laptop.RegisteredAsync());

        var session = launcher.Descendants().Last(process => process.Name.StartsWith("sshd", StringComparison.Ordinal));
        Assert.Contains($" 00000000:{port:X4} ", File.ReadAllText($"/proc/{session.Id}/net/tcp"));
    }

    private async Task<Sshd> OpenRelayAsync()
    {
        var sshd = await Sshd.StartAsync();
        var unshare = Environment.IsPrivilegedProcess ? "unshare --net" : "unshare --map-current-user --net";
        var relay = $"{unshare} {Command.Find("sshd")} -i -o GatewayPorts=yes -f {Path.GetDirectoryName(sshd.HostKeyPath)}/sshd_config";
        _laptop.Settings["RELAY_SSH_CMD"] = _folder.WriteExecutable("login", $"""
            #!/bin/sh
            printf '%s\n' "$*" >>{_folder.Path}/logins
            [ -e {_folder.Path}/mended ] && exec {sshd.SshCommand} "$@"
            exec {sshd.SshCommand} -o ProxyCommand='{relay}' "$@"
            """);
        return sshd;
    }
}
