using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class SshAliasTests : TransportFixture
{
    private readonly TempFolder _home;

    public SshAliasTests()
    {
        _home = Own(new TempFolder());

        // ssh finds its configuration by the password file, whatever HOME says.
        _home.WriteExecutable("bin/ssh", $"#!/bin/sh\nexec {Command.Find("ssh")} -F {_home.PathOf("config")} \"$@\"\n");
        Registry.Register("a", 1);
    }

    [Fact]
    public async Task An_alias_gives_the_host_user_port_key_and_known_hosts()
    {
        var sshd = Own(await Sshd.StartAsync());
        File.Copy(sshd.ClientKeyPath, Path.Join(_home.CreateFolder("my keys"), $"{Sshd.User}-at-{sshd.Port}"));
        var knownHosts = _home.Write("my keys/hosts", $"work-relay {SshKeys.Public(sshd.HostKeyPath)}\n");

        var transport = Open("Work", sshd, "IdentityFile \"~/my keys/%r-at-%p\"", $"UserKnownHostsFile /no/such/file \"{knownHosts}\"", "HostKeyAlias work-relay");

        var endpoint = await transport.OnlyAsync();
        Assert.Equal(("a", "Work"), (endpoint.Name, endpoint.Source));
    }

    [Fact]
    public async Task An_alias_gives_its_agent()
    {
        var sshd = Own(await Sshd.StartAsync());
        await Own(ChildProcess.Start("ssh-agent", ["-D", "-a", _home.PathOf("agent")])).WaitForLineAsync("SSH_AUTH_SOCK");
        Command.Run("env", $"SSH_AUTH_SOCK={_home.PathOf("agent")}", "ssh-add", sshd.ClientKeyPath);

        Assert.Equal("a", (await Open("Work", sshd, $"IdentityAgent {_home.PathOf("agent")}", $"UserKnownHostsFile {sshd.KnownHostsPath}").OnlyAsync()).Name);
    }

    [Fact]
    public async Task Our_own_variables_win()
    {
        var sshd = Own(await Sshd.StartAsync());
        Configure("Work", sshd, $"IdentityFile {_home.NewKey("wrong")}", "IdentitiesOnly yes", "UserKnownHostsFile /dev/null");

        Assert.Equal("a", (await SshRelay(sshd, Reaching("Work")).OnlyAsync()).Name);
    }

    [Fact]
    public async Task An_entry_with_a_user_means_that_very_host_whatever_the_configuration_says()
    {
        var sshd = Own(await Sshd.StartAsync());
        _home.Write("config", "Host *\n  HostName 127.0.0.9\n  Port 1\n  ProxyJump elsewhere\n");

        Assert.Equal("a", (await SshRelay(sshd, Reaching(sshd.Address)).OnlyAsync()).Name);
    }

    [Theory]
    [InlineData("StrictHostKeyChecking no\nUserKnownHostsFile /dev/null", "host key SHA256:")]
    [InlineData("ProxyJump bastion", "through a ProxyJump")]
    [InlineData("ProxyCommand nc %h %p", "through a ProxyCommand")]
    [InlineData("RevokedHostKeys /etc/ssh/revoked", "has RevokedHostKeys")]
    [InlineData("NoSuchOption yes", "ssh -G Work failed")]
    public async Task What_cannot_be_honoured_is_refused_by_name(string lines, string cause)
    {
        var sshd = Own(await Sshd.StartAsync());

        await Open("Work", sshd, $"IdentityFile {sshd.ClientKeyPath}", lines).UntilProblemAsync(cause);
        Assert.Equal(0, sshd.LoginCount);
    }

    private ITransport Open(string alias, Sshd sshd, params string[] lines)
    {
        Configure(alias, sshd, lines);
        return SshRelay(sshd, [.. Reaching(alias), ("RELAY_SSH_KEY", ""), ("RELAY_SSH_KNOWN_HOSTS", "")]);
    }

    private void Configure(string alias, Sshd sshd, params string[] lines) =>
        _home.Write("config", $"Host {alias}\nHostName 127.0.0.1\nPort {sshd.Port}\nUser {Sshd.User}\n{string.Join('\n', lines)}\n");

    private (string, string)[] Reaching(string entry) => [("RELAY_SSH_HOSTS", entry), ("HOME", _home.Path), ("PATH", _home.PathOf("bin"))];
}
