using System.Net;
using System.Net.Sockets;
using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

/// <summary>Lines that people have in their ssh configuration for their own logins.</summary>
public sealed class SshConfigurationTests : IDisposable
{
    private readonly Machine _laptop = Machine.WithStandIn();
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        _laptop.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("-J bastion")]
    [InlineData("-o 'ProxyCommand=ssh -F {config} -W %h:%p bastion'")]
    public async Task A_jump_hosts_master_on_a_dead_link_is_gone_around_and_never_ended(string jump)
    {
        using var sshd = await Sshd.StartAsync();
        using var link = new FaultProxy(sshd.Port);
        var config = Configure(sshd, link);
        using var master = await StartMasterAsync(config);
        _laptop.Settings["SILENCE_TIMEOUT_MS"] = "5000";
        _laptop.Settings["RELAY_SSH_CMD"] = $"{sshd.SshCommand} {jump.Replace("{config}", config)}";
        _laptop.Start("--headless");
        var first = await _laptop.RegisteredAsync();
        Assert.Equal(1, link.AcceptedConnections);

        link.Strand();

        await _laptop.AssertReachableAsync(await _laptop.RegisteredAsync(after: first));
        Assert.Equal(2, link.AcceptedConnections);
        Assert.False(master.Exited.IsCompleted);
    }

    [Fact]
    public async Task A_jump_host_that_only_the_master_can_pass_is_still_passed_after_a_cut()
    {
        using Sshd bastion = await Sshd.StartAsync(), relay = await Sshd.StartAsync();
        using FaultProxy toBastion = new(bastion.Port), toRelay = new(relay.Port);
        var config = Configure(bastion, toBastion);
        using var master = await StartMasterAsync(config);

        // As with a second factor, no new login to the bastion can succeed by itself.
        File.WriteAllText(bastion.AuthorizedKeysPath, "");
        _laptop.Settings["RELAY_SSH_CMD"] = $"{relay.SshCommandThrough(toRelay.Port)} -o 'ProxyCommand=ssh -F {config} -W %h:%p bastion'";
        _laptop.Start("--headless");
        var first = await _laptop.RegisteredAsync();
        toRelay.Cut();

        await _laptop.AssertReachableAsync(await _laptop.RegisteredAsync(after: first));
    }

    [Fact]
    public async Task Only_our_own_forward_matters_and_lines_for_other_kinds_of_login_do_not_apply()
    {
        using var sshd = await Sshd.StartAsync();
        using var held = new TcpListener(IPAddress.Loopback, FreePort.Next());
        held.Start();
        var taken = $"127.0.0.1:{((IPEndPoint)held.LocalEndpoint).Port}";
        File.AppendAllLines(sshd.ClientConfigPath,
        [
            $"LocalForward {taken} 127.0.0.1:1", $"DynamicForward {taken}", $"RemoteForward {taken} 127.0.0.1:1", "ExitOnForwardFailure yes",
            "IgnoreUnknown UseKeychain", "UseKeychain yes", "SessionType none", "StdinNull yes", "ForkAfterAuthentication yes", "RequestTTY force",
            "RemoteCommand tmux attach", "PermitLocalCommand yes", $"LocalCommand touch {_folder.PathOf("ran")}", "LogLevel QUIET", "VisualHostKey yes",
        ]);
        _laptop.Settings["RELAY_SSH_CMD"] = sshd.SshCommand;
        _laptop.Start("--headless");

        await _laptop.AssertReachableAsync(await _laptop.RegisteredAsync());
        Assert.DoesNotContain("is not registered", _laptop.Log);
        Assert.False(File.Exists(_folder.PathOf("ran")));
    }

    [Fact]
    public async Task Our_own_forward_failing_among_others_is_still_a_failure()
    {
        using var sshd = await Sshd.StartAsync("AllowTcpForwarding no");
        File.AppendAllLines(sshd.ClientConfigPath, [$"LocalForward 127.0.0.1:{sshd.Port} 127.0.0.1:1", $"RemoteForward {FreePort.Next()} 127.0.0.1:1"]);
        _laptop.Settings["RELAY_SSH_CMD"] = sshd.SshCommand;
        _laptop.Start("--headless");

        await _laptop.LoggedAsync("AllowTcpForwarding");
        Assert.DoesNotContain("Registered as", _laptop.Log);
    }

    private string Configure(Sshd sshd, FaultProxy link)
    {
        // This makes the link's port a known host.
        sshd.AddressThrough(link.Port);
        File.AppendAllLines(sshd.ClientConfigPath,
        [
            "Host bastion", "HostName 127.0.0.1", $"Port {link.Port}",
            "Host *", "ControlMaster auto", $"ControlPath {_folder.Path}/%p", "ControlPersist 600",
        ]);
        return sshd.ClientConfigPath;
    }

    private async Task<ChildProcess> StartMasterAsync(string config)
    {
        var master = ChildProcess.Start("ssh", ["-F", config, "-N", "-o", "ControlPersist=no", "bastion"]);
        await master.WaitUntilAsync(() => Task.FromResult(Directory.GetFileSystemEntries(_folder.Path).Any(path => !Path.HasExtension(path))), "the master's socket");
        return master;
    }
}
