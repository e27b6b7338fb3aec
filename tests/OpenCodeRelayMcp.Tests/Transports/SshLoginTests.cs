namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class SshLoginTests : TransportFixture
{
    private readonly TempFolder _home;

    public SshLoginTests()
    {
        _home = Own(new TempFolder());
        _home.CreateFolder(".ssh");
        Registry.Register("a", 1);
    }

    [Theory]
    [InlineData("ed25519")]
    [InlineData("ecdsa")]
    [InlineData("rsa")]
    public async Task The_usual_files_are_used_even_if_the_agent_is_gone(string type)
    {
        var sshd = Own(await Sshd.StartAsync());
        File.WriteAllText(sshd.AuthorizedKeysPath, SshKeys.Public(_home.NewKey($".ssh/id_{type}", type)));
        File.Copy(sshd.KnownHostsPath, _home.PathOf(".ssh/known_hosts"));

        var transport = SshRelay(sshd, ("HOME", _home.Path), ("RELAY_SSH_KEY", ""), ("RELAY_SSH_KNOWN_HOSTS", ""), ("SSH_AUTH_SOCK", _home.PathOf("gone")));

        Assert.Equal("a", (await transport.OnlyAsync()).Name);
    }

    [Fact]
    public async Task A_key_with_a_passphrase_says_to_use_the_agent_and_then_works_through_it()
    {
        var sshd = Own(await Sshd.StartAsync());
        var (socket, locked) = (_home.PathOf("agent"), _home.PathOf("locked"));
        File.Copy(sshd.ClientKeyPath, locked);
        Command.Run("ssh-keygen", "-q", "-p", "-a", "1", "-P", "", "-N", "a passphrase", "-f", locked);
        await Own(ChildProcess.Start("ssh-agent", ["-D", "-a", socket])).WaitForLineAsync("SSH_AUTH_SOCK");
        var transport = SshRelay(sshd, ("RELAY_SSH_KEY", locked), ("SSH_AUTH_SOCK", socket));
        Assert.Contains("ssh-add", (await transport.UntilProblemAsync($"{locked} needs a passphrase")).Text());

        Command.Run("env", $"SSH_AUTH_SOCK={socket}", "ssh-add", sshd.ClientKeyPath);

        Assert.Equal("a", Assert.Single((await transport.UntilUpAsync()).Endpoints).Name);
        Assert.Equal("a", (await SshRelay(sshd, ("RELAY_SSH_KEY", ""), ("SSH_AUTH_SOCK", socket)).OnlyAsync()).Name);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_relay_that_needs_no_authentication_is_logged_in_to(bool hasKey)
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Only root can give sshd a password file of its own.");
        var sshd = Own(await Sshd.StartWithoutAuthenticationAsync());
        File.SetUnixFileMode(Path.GetDirectoryName(Registry.Path), (UnixFileMode)0b111_101_101);

        Assert.Equal("a", (await SshRelay(sshd, ("RELAY_SSH_KEY", hasKey ? sshd.ClientKeyPath : "")).OnlyAsync()).Name);
        Assert.Contains("Accepted none", sshd.Log);
    }

    [Fact]
    public async Task With_no_key_at_all_that_is_what_is_said() =>
        await SshRelay(Own(await Sshd.StartAsync()), ("RELAY_SSH_KEY", "")).UntilProblemAsync("there is no key to log in with");

    [Theory]
    [InlineData("locked", "RELAY_SSH_KEY")]
    [InlineData("locked.pub", "RELAY_SSH_KEY")]
    [InlineData(".ssh/id_ed25519", null)]
    public async Task The_agents_key_that_matches_a_key_file_goes_first(string file, string? variable)
    {
        var sshd = Own(await Sshd.StartAsync());
        await StartAgentAsync([.. Enumerable.Range(0, 6).Select(number => _home.NewKey($"other{number}")), sshd.ClientKeyPath]);
        var isPublic = file.EndsWith(".pub", StringComparison.Ordinal);
        File.Copy(sshd.ClientKeyPath + (isPublic ? ".pub" : ""), _home.PathOf(file));
        if (!isPublic)
            Command.Run("ssh-keygen", "-q", "-p", "-a", "1", "-P", "", "-N", "a passphrase", "-f", _home.PathOf(file));

        var transport = SshRelay(sshd, ("HOME", _home.Path), ("SSH_AUTH_SOCK", "~/agent"), ("RELAY_SSH_KEY", variable is null ? "" : $"~/{file}"));

        Assert.Equal("a", (await transport.OnlyAsync()).Name);
    }

    [Fact]
    public async Task An_RSA_key_costs_one_try_as_it_does_with_ssh_and_too_many_keys_are_explained()
    {
        Sshd sshd = Own(await Sshd.StartAsync()), strict = Own(await Sshd.StartAsync("MaxAuthTries 2"));
        await StartAgentAsync([.. Enumerable.Range(0, 5).Select(number => _home.NewKey($"other{number}", "rsa")), sshd.ClientKeyPath, strict.ClientKeyPath]);
        (string, string)[] agentOnly = [("SSH_AUTH_SOCK", _home.PathOf("agent")), ("RELAY_SSH_KEY", "")];

        Assert.Equal("a", (await SshRelay(sshd, agentOnly).OnlyAsync()).Name);
        await SshRelay(strict, agentOnly).UntilProblemAsync("so that it goes first");
    }

    [Theory]
    [InlineData("rsa-sha2-512")]
    [InlineData("ssh-rsa")]
    public async Task A_relay_that_takes_only_another_RSA_signature_gets_it(string algorithm)
    {
        var sshd = Own(await Sshd.StartAsync($"PubkeyAcceptedAlgorithms {algorithm}"));
        File.WriteAllText(sshd.AuthorizedKeysPath, SshKeys.Public(_home.NewKey("key", "rsa")));

        Assert.Equal("a", (await SshRelay(sshd, ("RELAY_SSH_KEY", _home.PathOf("key"))).OnlyAsync()).Name);
    }

    [Theory]
    [InlineData("MaxAuthTries 6")]
    [InlineData("MaxAuthTries 1")]
    public async Task A_key_that_the_relay_does_not_know_is_explained(string config)
    {
        var transport = SshRelay(Own(await Sshd.StartAsync(config)), ("RELAY_SSH_KEY", _home.NewKey("stranger")));
        Assert.Contains("authorized_keys", (await transport.UntilProblemAsync($"accepted no key for {Sshd.User}")).Text());
    }

    [Fact]
    public async Task A_file_that_is_no_key_is_named_and_not_quoted()
    {
        var transport = SshRelay(Own(await Sshd.StartAsync()), ("RELAY_SSH_KEY", _home.Write("notes", "hunter2")));
        Assert.DoesNotContain("hunter2", (await transport.UntilProblemAsync("notes is not a private key")).Text());
    }

    [Theory]
    [InlineData("ForceCommand echo This account is not available", "sh does not run there (This account is not available)")]
    [InlineData("MaxSessions 0", "sh does not run there")]
    [InlineData("ForceCommand PATH=/nowhere /bin/sh", "core utilities")]
    public async Task A_relay_that_cannot_run_the_commands_says_so(string config, string cause)
    {
        var found = await SshRelay(Own(await Sshd.StartAsync(config))).UntilProblemAsync(cause);
        Assert.True(Assert.Single(found.Problems).HidesInstances);
    }

    private async Task StartAgentAsync(string[] keys)
    {
        await Own(ChildProcess.Start("ssh-agent", ["-D", "-a", _home.PathOf("agent")])).WaitForLineAsync("SSH_AUTH_SOCK");
        Command.Run("env", [$"SSH_AUTH_SOCK={_home.PathOf("agent")}", "ssh-add", .. keys]);
    }
}
