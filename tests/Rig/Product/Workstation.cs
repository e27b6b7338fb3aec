using System.Text;
using OpenCodeRelay.Registry;

namespace Rig;

/// <summary>A machine with a folder of projects, and one launcher that serves them through a link that can be delayed or cut.</summary>
public sealed class Workstation : IDisposable
{
    public const string Name = "laptop";

    private readonly RegistryFolder _registry;
    private readonly Sshd _relay;

    public Workstation(string version, Sshd relay, RegistryFolder registry)
    {
        (_relay, _registry) = (relay, registry);
        Sandbox = new(version);
        Service = new(Sandbox);
        Link = new(relay.Port);
        Root = Directory.CreateDirectory(Path.Combine(Sandbox.Home, "code")).FullName;
    }

    public Sandbox Sandbox { get; }

    /// <summary>Only OpenCode 2 runs one.</summary>
    public BackgroundService Service { get; }

    public FaultProxy Link { get; }

    public string Root { get; }

    public LauncherProcess Launcher { get; private set; } = null!;

    public RunningProcess OpenCodeProcess => Service.Process ?? Launcher.Process.Descendants().First(process => process.Name == "opencode");

    /// <summary>As its launcher has published them.</summary>
    public IEnumerable<string> OpenFolders =>
        RegistrationFormat.TryRead(Encoding.UTF8.GetBytes(Launcher.Registration.ToJsonString()), out var registration, out var problem)
            ? registration.Folders!.InUse.Where(folder => folder.IsOpen).Select(folder => folder.Directory)
            : throw new InvalidDataException(problem);

    public async Task<LauncherProcess> LaunchAsync(string name = Name)
    {
        var throughLink = new Variables { ["RELAY_SSH_CMD"] = _relay.SshCommandThrough(Link.Port) };
        return Launcher = await LauncherProcess.StartAsync(Sandbox, name, _registry, environment: throughLink, arguments: ["--projects", Root]);
    }

    /// <summary>Leaves its OpenCode running, and every open folder idle.</summary>
    public async Task ResetAsync()
    {
        OpenCodeProcess.Send(Signal.Continue);
        using var http = Launcher.ConnectLocally();
        foreach (var folder in OpenFolders.Where(Directory.Exists))
            await Sessions.StopAllAsync(http, Sandbox.Version, folder);
    }

    public string PathOf(string project, string file = "") => Path.Combine(Root, project, file);

    /// <summary>With one commit, which no other repository has.</summary>
    public string AddRepository(string project)
    {
        Sandbox.Write(PathOf(project, "README.md"), $"{project}\n");
        Sandbox.Write(PathOf(project, ".gitignore"), ".env\nout/\n");
        Sandbox.Write(PathOf(project, ".env"), "TOKEN=never-shown\n");
        Run(project, "git init -q --template= -b main && git add -A && git commit -qm Start");
        return PathOf(project);
    }

    /// <summary>A shell command, as the machine's user.</summary>
    public string Run(string project, string script) =>
        Command.Run("env", $"HOME={Sandbox.Home}", "sh", "-c", $"cd \"$0\" && {script}", PathOf(project));

    /// <summary>The folders of the project's linked worktrees, as git lists them.</summary>
    public List<string> WorktreesOf(string project) =>
        [.. Run(project, "git worktree list --porcelain | sed -n 's/^worktree //p'").Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)];

    public void Dispose()
    {
        Launcher?.Dispose();
        Service.Dispose();
        Link.Dispose();
        Sandbox.Dispose();
    }
}
