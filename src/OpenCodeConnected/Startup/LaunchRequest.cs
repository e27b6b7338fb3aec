using OpenCodeConnected.Folders;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Startup;

/// <summary>All that one launch was asked for, from its command line and its environment.</summary>
internal sealed class LaunchRequest
{
    /// <exception cref="UserError">An argument is wrong.</exception>
    public LaunchRequest(Invocation invocation, Settings settings, StateFolder state)
    {
        Settings = settings;
        State = state;
        Protect = invocation.Protect;
        Arguments = OpenCodeArguments.Parse(invocation.ForOpenCode);
        Roots = ProjectRoots.Resolve(invocation.ProjectRoots, UserFolders.Home);
        Headless = invocation.Headless || Arguments.Headless;

        // OpenCode 2 takes a folder that it is told of as it is spelled, and its own by its real path.
        var given = Arguments.Folder ?? Environment.CurrentDirectory;
        Folder = ServesProjects ? Disk.RealPath(given) ?? given : given;
    }

    public Settings Settings { get; }

    public StateFolder State { get; }

    public OpenCodeArguments Arguments { get; }

    public ProjectRoots Roots { get; }

    public bool Headless { get; }

    public bool Protect { get; }

    /// <summary>Where the launcher's own instance works.</summary>
    public string Folder { get; }

    public bool ServesProjects => Roots.Paths.Count > 0;

    public bool MayUseService => ServesProjects && !Protect && !Arguments.NeedsPrivateServer;
}
