namespace Setup.Tests.Services;

/// <summary>
/// A machine with files and processes of its own, where a real systemd runs for a user who is not root. It is made of
/// namespaces by boot.sh, and shares the loopback of a test that is in <see cref="OwnNetwork"/>.
/// </summary>
public sealed class Computer : IDisposable
{
    public const string Home = "/home/me";

    private const string AsUser = "setpriv --reuid me --regid me --clear-groups --reset-env env XDG_RUNTIME_DIR=/run/user/4242";

    private readonly TempFolder _folder = new();
    private ChildProcess _boot;
    private RunningProcess _firstProcess;

    private Computer(string version) => Sandbox = new(version);

    /// <summary>Has the model that its OpenCode is set up with.</summary>
    public Sandbox Sandbox { get; }

    public static async Task<Computer> BootAsync(string name, string version = OpenCodeBinaries.V1)
    {
        Assert.SkipUnless(OwnNetwork.IsHere, $"{nameof(ComputerTests)} runs this.");
        var computer = new Computer(version);
        var script = Path.Combine(Repository.Root, "tests/Setup.Tests/Services/boot.sh");
        computer._boot = ChildProcess.Start(
            "unshare", ["--mount", "--pid", "--uts", "--ipc", "--cgroup", "--fork", "--kill-child", "--mount-proc", script, computer._folder.Path, name, computer.Sandbox.Binary]);
        await computer._boot.WaitForLineAsync("booted");
        computer._firstProcess = computer._boot.Descendants()[0];
        await computer.SetUpOpenCodeAsync();
        return computer;
    }

    /// <summary>How this process reaches one of its files.</summary>
    public string Outside(string path) => $"/proc/{_firstProcess.Id}/root{Path.Combine(Home, path)}";

    /// <summary>As its user would type it, in a login shell in their home folder.</summary>
    public Task<Tool.Ran> RunAsync(string command) => Tool.RunAsync("nsenter", Entering($"exec {AsUser} bash -c 'cd; . ./.profile; eval \"$0\"' \"$0\"", command));

    /// <returns>Its output, if it succeeds.</returns>
    public async Task<string> DoAsync(string command) => (await RunAsync(command)).Succeeded().Stdout;

    public async Task DoAsRootAsync(string command) => (await Tool.RunAsync("nsenter", Entering($"PATH=$PATH:/usr/sbin; {command}", "sh"))).Succeeded();

    public Task WriteAsync(string path, string text) => DoAsync($"mkdir -p \"$(dirname {PosixShell.Quote(path)})\" && printf %s {PosixShell.Quote(text)} >{PosixShell.Quote(path)}");

    /// <summary>Puts the programs under test on its user's PATH.</summary>
    public async Task<Computer> WithProgramsAsync()
    {
        await DoAsync("mkdir bin && echo 'PATH=~/bin:$PATH' >>.profile");
        Command.Run("cp", Programs.Launcher, Programs.Server, Programs.Gateway, Outside("bin"));
        return this;
    }

    public Task LingerAsync() => DoAsRootAsync("touch /var/lib/systemd/linger/me");

    /// <summary>Runs an sshd that is known to that computer's user, and lets them in.</summary>
    public async Task AdmitAsync(Computer laptop, string key = ".ssh/id_ed25519")
    {
        await DoAsRootAsync("""
            [ -e /run/host_key ] || { ssh-keygen -q -t ed25519 -N '' -f /run/host_key && /usr/sbin/sshd -f /dev/null -h /run/host_key -o ListenAddress=127.0.0.1; }
            """);
        var publicKey = await laptop.DoAsync($"mkdir -p .ssh && ssh-keygen -q -t ed25519 -N '' -f {key} && cat {key}.pub");
        await DoAsync($"mkdir -p .ssh && echo '{publicKey}' >>.ssh/authorized_keys");
        await laptop.WriteAsync(".ssh/known_hosts", $"relay.example.com {await File.ReadAllTextAsync(Outside("/run/host_key.pub"))}");
    }

    public Task<string> ShowAsync(string service, string property) => DoAsync($"systemctl --user show {service} --value --property {property}");

    public Task UntilAsync(string command, string what) => Wait.Until(async () => (await RunAsync(command)).ExitCode == 0, what);

    public void Dispose()
    {
        _boot?.Dispose();
        Sandbox.Dispose();
        _folder.Dispose();
    }

    private string[] Entering(string script, string argument) => ["--target", $"{_firstProcess.Id}", "--mount", "--pid", "--uts", "--ipc", "--cgroup", "sh", "-c", script, argument];

    /// <summary>With two projects, and nothing to download.</summary>
    private async Task SetUpOpenCodeAsync()
    {
        var switches = Sandbox.Environment.Where(variable => variable.Key.StartsWith("OPENCODE_", StringComparison.Ordinal) && variable.Value == "1");
        await DoAsRootAsync($"install -o me /dev/null {Home}/.profile");
        await WriteAsync(".profile", $"export OPENCODE_MODELS_PATH=~/.models.json {string.Join(' ', switches.Select(variable => $"{variable.Key}=1"))}\n");
        await WriteAsync(".config/opencode/opencode.json", Sandbox.Environment["OPENCODE_CONFIG_CONTENT"]);
        await DoAsync($$"""
            echo '{}' >.models.json && echo registry={{Sandbox.Model.Url}} >.npmrc
            for project in blog shop; do
              git init -q code/$project && git -C code/$project -c user.name=Me -c user.email=me@example.invalid commit -q --allow-empty -m $project || exit
            done
            """);
    }
}
