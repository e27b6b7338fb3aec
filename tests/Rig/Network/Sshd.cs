namespace Rig;

/// <summary>A private sshd on loopback that lets the current user in with a key of its own.</summary>
public sealed class Sshd : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<ChildProcess> _runs = [];
    private string[] _runner = [];

    private Sshd(string[] extraConfig)
    {
        Command.Run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", HostKeyPath);
        Command.Run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", ClientKeyPath);
        File.Copy(ClientKeyPath + ".pub", AuthorizedKeysPath);
        Trust(Port);
        File.WriteAllLines(ServerConfigPath, ServerConfig(extraConfig));
        File.WriteAllLines(ClientConfigPath,
        [
            $"IdentityFile {ClientKeyPath}",
            "IdentitiesOnly yes",
            "IdentityAgent none",
            $"UserKnownHostsFile {KnownHostsPath}",
            "GlobalKnownHostsFile /dev/null",
            "StrictHostKeyChecking yes",
        ]);
    }

    public static string User => Environment.UserName;

    public int Port { get; } = FreePort.Next();

    public string HostKeyPath => _folder.PathOf("host_key");

    public string ClientKeyPath => _folder.PathOf("client_key");

    public string AuthorizedKeysPath => _folder.PathOf("authorized_keys");

    public string KnownHostsPath => _folder.PathOf("known_hosts");

    public string ClientConfigPath => _folder.PathOf("ssh_config");

    /// <summary>A value for <c>RELAY_SSH_CMD</c>.</summary>
    public string SshCommand => SshCommandThrough(Port);

    /// <summary>A value for <c>RELAY_SSH_HOSTS</c>.</summary>
    public string Address => AddressThrough(Port);

    /// <summary>What makes a server reach this relay through <c>ssh-relay</c>.</summary>
    public Variables ServerSettings => new()
    {
        ["TRANSPORT"] = "ssh-relay",
        ["RELAY_SSH_HOSTS"] = Address,
        ["RELAY_SSH_KEY"] = ClientKeyPath,
        ["RELAY_SSH_KNOWN_HOSTS"] = KnownHostsPath,
    };

    public ChildProcess Process => _runs[^1];

    /// <summary>Across restarts.</summary>
    public string Log => string.Join('\n', _runs.Select(run => run.Stderr));

    public int LoginCount => Log.Split('\n').Count(line => line.StartsWith("Accepted ", StringComparison.Ordinal));

    private string ServerConfigPath => _folder.PathOf("sshd_config");

    /// <param name="extraConfig">Lines of sshd_config. One replaces the rig's own line with the same keyword.</param>
    public static async Task<Sshd> StartAsync(params string[] extraConfig)
    {
        // As root, sshd will not start without its privilege separation folder.
        if (OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess)
            Directory.CreateDirectory("/run/sshd");

        var sshd = new Sshd(extraConfig);
        await sshd.RestartAsync();
        return sshd;
    }

    /// <summary>
    /// One that accepts the "none" method, as Tailscale SSH does. OpenSSH does that for an account with no password,
    /// so it runs with a password file of its own in a private mount namespace. That takes root.
    /// </summary>
    public static async Task<Sshd> StartWithoutAuthenticationAsync()
    {
        Directory.CreateDirectory("/run/sshd");

        // While it runs, anyone on this machine can log in, so the login gets no rights, and no port to forward to.
        var sshd = new Sshd(
        [
            "AuthenticationMethods any", "PermitRootLogin yes", "PermitEmptyPasswords yes", "PasswordAuthentication yes", "PubkeyAuthentication no",
            "DisableForwarding yes", "ForceCommand exec setpriv --reuid 65534 --regid 65534 --clear-groups sh",
        ]);
        var shadow = sshd._folder.Write("shadow", $"{User}::19000:0:99999:7:::\n");
        sshd._runner = [Command.Find("unshare"), "--mount", "sh", "-c", "mount --bind \"$0\" /etc/shadow && exec \"$@\"", shadow];
        await sshd.RestartAsync();
        return sshd;
    }

    /// <param name="port">One that leads here, such as a proxy's.</param>
    public string SshCommandThrough(int port) => $"ssh -F {ClientConfigPath} -p {Trust(port)} {User}@127.0.0.1";

    public string AddressThrough(int port) => $"{User}@127.0.0.1:{Trust(port)}";

    /// <summary>Sessions and their commands die too, with no chance to tidy up.</summary>
    public Task KillAsync() => Process.KillAsync();

    /// <summary>On the same port, with the same keys. Kills it first if it is running.</summary>
    public async Task RestartAsync()
    {
        if (_runs.Count > 0)
            await KillAsync();
        string[] command = [.. _runner, Command.Find("sshd"), "-D", "-e", "-f", ServerConfigPath];
        _runs.Add(ChildProcess.Start(command[0], command[1..]));
        await Process.WaitForLineAsync("Server listening");
    }

    /// <summary>Its ports stay open and nothing answers.</summary>
    public void Freeze() => Process.SendToTree(Signal.Stop);

    public void Thaw() => Process.SendToTree(Signal.Continue);

    public void Dispose()
    {
        _runs.ForEach(run => run.Dispose());
        _folder.Dispose();
    }

    private int Trust(int port)
    {
        var entry = $"[127.0.0.1]:{port} {File.ReadAllText(HostKeyPath + ".pub").Trim()}";
        if (!File.Exists(KnownHostsPath) || !File.ReadAllLines(KnownHostsPath).Contains(entry))
            File.AppendAllLines(KnownHostsPath, [entry]);
        return port;
    }

    private IEnumerable<string> ServerConfig(string[] extra)
    {
        List<string> own =
        [
            $"Port {Port}",
            "ListenAddress 127.0.0.1",
            $"HostKey {HostKeyPath}",
            $"AuthorizedKeysFile {AuthorizedKeysPath}",
            "AuthenticationMethods publickey",
            "PermitRootLogin prohibit-password",
            "PidFile none",
            "StrictModes no",
            "MaxStartups 200",
            .. Thrift.SshdConfig,
            // Keeps the user's own start-up files, which can be slow or noisy, out of every login.
            "PermitUserRC no",
            $"SetEnv HOME={_folder.CreateFolder("home")}",
        ];

        // Since OpenSSH 9.8, a few cut or failed logins lock an address out. Older ones reject the keyword.
        if (Command.Run(Command.Find("sshd"), "-T", "-f", "/dev/null", "-h", HostKeyPath).Contains("persourcepenalties", StringComparison.OrdinalIgnoreCase))
            own.Add("PerSourcePenalties no");

        return own.ExceptBy(extra.Select(Keyword), Keyword, StringComparer.OrdinalIgnoreCase).Concat(extra);

        static string Keyword(string line) => line.Split(' ')[0];
    }
}
