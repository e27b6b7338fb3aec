using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>The folder whose files a call may see: the instance's own, a worktree, or that of a session.</summary>
internal sealed class ReviewedFolder
{
    private const string OpenCodeDataInHome = ".local/share/opencode";

    private readonly InstanceConnection _connection;

    private ReviewedFolder(InstanceConnection connection, string directory, string? sessionId)
    {
        _connection = connection;
        Directory = directory;
        SessionId = sessionId;
    }

    public string Directory { get; }

    /// <summary>Set if a session chose the folder.</summary>
    public string? SessionId { get; }

    public IWorkingTree Tree => Machine.TreeAt(Directory);

    private IFolders Machine => _connection.Instance.Client.Folders;

    /// <param name="path">If it is absolute and lies in a worktree, that is the folder.</param>
    /// <exception cref="CallException">There is no such folder, or its files are not to be shown.</exception>
    public static async Task<ReviewedFolder> EnterAsync(InstanceConnection connection, string? worktree, string? session, string? path)
    {
        RequireProject(connection.Instance);
        var worktrees = new WorktreeFinder(connection);
        await worktrees.EnterExistingAsync(worktree);
        var open = session is null ? null : await new SessionFinder(connection).FindExistingAsync(session);
        open?.RequireNotForeign();
        RequireProject(connection.Instance);
        if (worktree is null && open is null)
        {
            await connection.RetryAsync(instance => instance.VerifyAsync(connection.Token));
            connection.Pin(connection.Instance);
            await worktrees.EnterTheOneThatHoldsAsync(path);
        }

        var directory = connection.Folder ?? connection.Instance.Directory ?? throw new InvalidOperationException("It was verified.");
        var folder = new ReviewedFolder(connection, directory, open?.Session.Id);
        if (await connection.RetryAsync(_ => folder.IsHomeOrAboveAsync()))
        {
            throw new CallException(
                $"{directory.OneLine()} on {connection.Instance.Name} is a home folder or lies above one, so its files are not shown. "
                + "Start a launcher in the project itself, or with --projects.");
        }

        return folder;
    }

    /// <exception cref="CallException">It leads out of the folder.</exception>
    public async Task<ProjectPath> ResolveAsync(string given)
    {
        var path = ProjectPath.Within(Directory, given) ?? throw new CallException(
            $"{Words.Quote(given.OneLine())} is outside {Directory.OneLine()}, and only what is inside can be read. "
            + "Give a path within that folder, or name the instance or worktree that the file is in.");

        // Where the folder lies below the top of its checkout, results name changed files from that top.
        if (path.Names is not [var first, _, ..] || Path.IsPathRooted(given) || !Directory.Split('/').Contains(first))
            return path;
        var (checkout, entries) = await _connection.RetryAsync(_ =>
            Concurrently.Both(Machine.FindCheckoutAsync(Directory, _connection.Token), Tree.ListAsync(".", _connection.Token)));
        var isHere = entries?.Any(entry => entry.Name == first) == true;
        return isHere ? path : ProjectPath.Within(Directory, Path.Join(checkout, path.Relative)) ?? path;
    }

    private static void RequireProject(Instance instance)
    {
        if (instance is not { Launcher: null, Endpoint.ServesProjects: true })
            return;
        throw new CallException(
            $"{instance.Name} stands for a whole machine, so its files are not shown. Name one of its projects, which instances lists.");
    }

    private static bool IsUsualHomeOrAbove(string folder) =>
        folder.Split('/', StringSplitOptions.RemoveEmptyEntries) is [] or ["root" or "home" or "Users"] or ["home" or "Users", _];

    private async Task<bool> IsHomeOrAboveAsync()
    {
        // OpenCode names the folder by its real path and the home as it is set, so a home behind a link shows only by what it holds.
        var (home, data) = await Concurrently.Both(
            Tree.FindHomeAsync(_connection.Token), Tree.ListAsync(OpenCodeDataInHome, _connection.Token));
        if (data is { Count: > 0 })
            return true;
        return home?.IsWithin(Directory) ?? IsUsualHomeOrAbove(Directory);
    }
}
