using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class SshHostKeyTests : TransportFixture
{
    private readonly TempFolder _files;

    public SshHostKeyTests()
    {
        _files = Own(new TempFolder());
        Registry.Register("a", 1);
    }

    [Theory]
    [InlineData("# comment\r\nnonsense\r\nHERE ssh-ed25519 !!!\r\n  other,HERE\tKEY\r\n")]
    [InlineData("[127.0.0.?]:* KEY")]
    [InlineData("127.0.0.1 KEY")]
    [InlineData("HERE OTHER\nHERE KEY\n@revoked * OTHER")]
    public async Task A_listed_key_is_trusted(string knownHosts)
    {
        var sshd = Own(await Sshd.StartAsync());
        Assert.Equal("a", (await With(sshd, knownHosts).OnlyAsync()).Name);
    }

    [Theory]
    [InlineData("", "is unknown", "ssh -p")]
    [InlineData("[127.0.0.1]:1 KEY\n#HERE KEY", "is unknown", "ssh -p")]
    [InlineData("*,!HERE,!127.0.0.1 KEY", "is unknown", "ssh -p")]
    [InlineData("@cert-authority HERE KEY", "is unknown", "ssh -p")]
    [InlineData("127.0.0.1 KEY\nHERE OTHER", "has changed", "ssh-keygen -R")]
    [InlineData("HERE KEY\n@revoked * KEY", "is revoked", "line 2")]
    public async Task Any_other_is_refused_with_its_fingerprint_and_the_cure(string knownHosts, string cause, string cure)
    {
        var sshd = Own(await Sshd.StartAsync());

        var found = await With(sshd, knownHosts).UntilProblemAsync(cause);

        Assert.Contains(SshKeys.Fingerprint(sshd.HostKeyPath), found.Text());
        Assert.Contains(cure, found.Text());
        Assert.Equal((0, 0), (found.Endpoints.Count, sshd.LoginCount));
    }

    [Fact]
    public async Task The_cure_takes_effect_without_a_restart()
    {
        var sshd = Own(await Sshd.StartAsync());
        var transport = With(sshd, "");
        await transport.UntilProblemAsync("is unknown");

        File.Copy(sshd.KnownHostsPath, _files.PathOf("known_hosts"), overwrite: true);

        Assert.Equal("a", Assert.Single((await transport.UntilUpAsync()).Endpoints).Name);
    }

    [Theory]
    [InlineData("rsa")]
    [InlineData("ecdsa")]
    public async Task Of_several_host_keys_the_one_in_a_hashed_entry_is_asked_for(string type)
    {
        var known = _files.NewKey("known", type);
        var sshd = Own(await Sshd.StartAsync($"HostKey {_files.NewKey("preferred")}", $"HostKey {known}"));
        var file = _files.Write("hashed", $"[127.0.0.1]:{sshd.Port} {SshKeys.Public(known)}\n");
        Command.Run("ssh-keygen", "-H", "-f", file);

        Assert.StartsWith("|1|", File.ReadAllText(file));
        Assert.Equal("a", (await SshRelay(sshd, ("RELAY_SSH_KNOWN_HOSTS", file)).OnlyAsync()).Name);
    }

    [Theory]
    [InlineData("127.0.0.1", "@cert-authority * CA", null)]
    [InlineData("127.0.0.1", "@cert-authority * OTHER\nHERE HOST", null)]
    [InlineData("elsewhere", "@cert-authority * CA", "is unknown")]
    [InlineData("127.0.0.1", "@cert-authority * OTHER", "is unknown")]
    [InlineData("127.0.0.1", "@cert-authority * CA\n@revoked * CA", "is revoked")]
    [InlineData("127.0.0.1", "@cert-authority * CA\n@revoked * HOST", "is revoked")]
    public async Task A_certificate_counts_for_its_own_host_from_a_trusted_authority(string principal, string knownHosts, string? refusal)
    {
        var (authority, host) = (_files.NewKey("authority"), _files.NewKeyOfLeadingOnes("host"));
        Command.Run("ssh-keygen", "-q", "-s", authority, "-h", "-I", "relay", "-n", principal, host + ".pub");
        var sshd = Own(await Sshd.StartAsync($"HostKey {host}", $"HostCertificate {host}-cert.pub"));

        var transport = With(sshd, knownHosts, ("CA", SshKeys.Public(authority)), ("HOST", SshKeys.Public(host)));

        if (refusal is null)
            Assert.Equal("a", (await transport.OnlyAsync()).Name);
        else
            Assert.Contains(SshKeys.Fingerprint(host), (await transport.UntilProblemAsync(refusal)).Text());
    }

    private ITransport With(Sshd sshd, string knownHosts, params (string Word, string Text)[] more)
    {
        (string Word, string Text)[] words =
            [("HERE", $"[127.0.0.1]:{sshd.Port}"), ("KEY", SshKeys.Public(sshd.HostKeyPath)), ("OTHER", SshKeys.Public(_files.NewKey("other"))), .. more];
        // In one pass, since a key's base64 may spell a word.
        var text = System.Text.RegularExpressions.Regex.Replace(knownHosts, "[A-Z]+", match => words.Single(word => word.Word == match.Value).Text);
        return SshRelay(sshd, ("RELAY_SSH_KNOWN_HOSTS", _files.Write("known_hosts", text)));
    }
}
