using System.Net;
using System.Net.Sockets;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Registering;
using OpenCodeConnected.Tests.Support;
using OpenCodeConnected.Tunnel;

namespace OpenCodeConnected.Tests.Tunnel;

public sealed class SshCommandTests : IDisposable
{
    private readonly RegistryFolder _registry = new();
    private readonly TempFolder _folder = new();
    private readonly Forward _forward = new(FreePort.Next(), FreePort.Next());

    public void Dispose()
    {
        _registry.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("{ssh} -o 'SetEnv=A=\"b c\"' -q")]
    [InlineData("{ssh} -tt -o LogLevel=QUIET -o RequestTTY=force --")]
    [InlineData("GREETING=hello '{folder}/my gcloud' compute ssh vm --zone=z --")]
    [InlineData("{ssh} -o ControlMaster=auto -o ControlPath={folder}/master -o ControlPersist=600")]
    [InlineData("{ssh} -J {jump}")]
    public async Task It_forwards_and_registers_and_takes_both_away_again(string template)
    {
        using var sshd = await Sshd.StartAsync();
        using var jump = new FaultProxy(sshd.Port);
        // What gcloud does: its own arguments end at "--", and it asks ssh for a terminal.
        _folder.WriteExecutable("my gcloud", $"#!/bin/sh\nwhile [ \"$1\" != -- ]; do shift; done; shift\necho Updating metadata\n{sshd.SshCommand} -t \"$@\"\n");

        await AssertWorksAsync(template.Replace("{ssh}", sshd.SshCommand).Replace("{folder}", _folder.Path).Replace("{jump}", sshd.AddressThrough(jump.Port)), _registry.Path);
    }

    [Fact]
    public async Task A_noisy_login_with_a_strict_umask_makes_no_difference()
    {
        using var sshd = await Sshd.StartAsync("ForceCommand umask 077; printf 'Welcome\\nno newline'; echo oops >&2; eval \"$SSH_ORIGINAL_COMMAND\"");

        await AssertWorksAsync(sshd.SshCommand, _registry.Path);
    }

    [Fact]
    public async Task A_restricted_account_runs_its_own_copy_of_the_script_in_its_own_folder()
    {
        var script = Path.Combine(Repository.Root, "src", "OpenCodeConnected", "Registering", "registrar.sh");
        using var sshd = await Sshd.StartAsync($"ForceCommand /bin/sh '{script}' {_registry.Path}", "AllowTcpForwarding remote", "PermitListen 127.0.0.1:*", "PermitTTY no");

        await AssertWorksAsync(sshd.SshCommand, _folder.PathOf("asked for"));

        Assert.False(Directory.Exists(_folder.PathOf("asked for")));
    }

    [Theory]
    [InlineData("-q -o UserKnownHostsFile=/dev/null", "", "host key is not known")]
    [InlineData("-q", "AuthorizedKeysFile /dev/null", "rejected the login (")]
    [InlineData("-q", "AllowTcpForwarding no", "AllowTcpForwarding")]
    [InlineData("-o ExitOnForwardFailure=no", "AllowTcpForwarding no", "refused the port")]
    [InlineData("-o NoSuchOption=1", "", "does not accept its options")]
    [InlineData("", "ForceCommand echo This account is currently not available.", "can run a command on the relay")]
    public async Task A_failure_names_its_cause_even_when_ssh_was_told_to_be_quiet(string options, string config, string expected)
    {
        using var sshd = await Sshd.StartAsync(config);
        await using var launcher = new Registrant(_registry.Path, ssh: $"{sshd.SshCommand} {options}");

        Assert.Contains(expected, (await Assert.ThrowsAsync<RegistrationException>(() => launcher.ConnectAsync(_forward))).Message);
    }

    [Fact]
    public async Task A_missing_program_is_named()
    {
        await using var launcher = new Registrant(_registry.Path, ssh: "no-such-ssh relay");

        Assert.Contains("no-such-ssh", (await Assert.ThrowsAsync<RegistrationException>(() => launcher.ConnectAsync())).Message);
    }

    [Theory]
    [InlineData("ssh -i ~/'my key' \"$USER\"@relay", true)]
    [InlineData("ssh 'relay", false)]
    [InlineData("ssh relay # work", false)]
    [InlineData("ssh relay | tee log", false)]
    [InlineData("cd /; ssh relay", false)]
    public async Task Only_one_simple_command_is_accepted(string text, bool accepted) => Assert.Equal(accepted, await new SshCommand(text).IsWellFormedAsync());

    private async Task AssertWorksAsync(string command, string folder)
    {
        using var local = new TcpListener(IPAddress.Loopback, _forward.LocalPort);
        local.Start();
        await using (var launcher = new Registrant(folder, ssh: command))
        {
            await launcher.RegisterAsync(await launcher.ConnectAsync(_forward));
            using var client = new TcpClient("127.0.0.1", _forward.RelayPort);
            using var forwarded = await Wait.For(local.AcceptSocketAsync(), "the forwarded connection");

            Assert.True(File.GetUnixFileMode(_registry.RegistrationPath("shop")).HasFlag(UnixFileMode.OtherRead));
            Assert.Equal("secret", _registry.ReadKey("shop"));
        }

        await _registry.WaitUntilEmptyAsync();
        await Wait.Until(() => LocalPort.Refuses(_forward.RelayPort), "the relay's port to close");
    }
}
