using OpenCode.Client;
using OpenCode.Client.Terminals;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>What a script found, and which of the files it may not show.</summary>
internal sealed record Review(ScriptAnswer Answer, ClosedFiles Closed);

/// <summary>The folder whose files a call may see: the instance's own, a worktree, or that of a session.</summary>
internal sealed class ReviewedFolder
{
    /// <summary>A script outlasts its call by this much, so that the call can say what it was waiting for.</summary>
    private static readonly TimeSpan ToGiveUpFirst = TimeSpan.FromSeconds(10);

    private readonly InstanceConnection _connection;
    private TimeSpan _longest;

    private ReviewedFolder(InstanceConnection connection, string directory, string? sessionId)
    {
        _connection = connection;
        _longest = connection.Timeouts.Call;
        Directory = directory;
        SessionId = sessionId;
    }

    public string Directory { get; }

    /// <summary>Set if a session chose the folder.</summary>
    public string? SessionId { get; }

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
            await connection.AttachAsync(Task.FromResult);
            await worktrees.EnterTheOneThatHoldsAsync(path);
        }

        var directory = connection.Place.Folder ?? connection.Instance.Directory ?? throw new InvalidOperationException("It was verified.");
        return new(connection, directory, open?.Session.Id);
    }

    /// <summary>Gives the call and its scripts this long, in place of the usual.</summary>
    public void Allow(TimeSpan longest) => _connection.Clock.StopAt(_longest = longest);

    /// <param name="script">One that begins with <c>review.sh</c>.</param>
    /// <exception cref="CallException">This folder's files are not to be shown.</exception>
    public async Task<Review> RunAsync(Script script, IReadOnlyList<string> arguments)
    {
        var bounded = script with { Longest = _longest + ToGiveUpFirst };
        var (answer, agents) = await _connection.RetryAsync(instance => Concurrently.Both(
            instance.RunAsync(bounded, Directory, arguments, _connection.Token), _connection.Client.ListAgentsAsync(_connection.Token)));
        if (answer.Has("home"))
        {
            throw new CallException(
                $"{Directory.OneLine()} on {_connection.Instance.Name} is a home folder or lies above one, so its files are not shown. "
                + "Start a launcher in the project itself, or with --projects.");
        }

        // A launcher may have named another agent for new sessions than OpenCode's default.
        var defaults = agents.Where(agent => agent.CanLead).Take(1)
            .Union(agents.Where(agent => agent.Name == _connection.Instance.Endpoint.LaunchAgent));
        return new(answer, new([.. defaults.Select(agent => new ReadRules(agent, Directory, UnderTop(answer)))]));
    }

    /// <exception cref="CallException">It leads out of the folder.</exception>
    public async Task<ProjectPath> ResolveAsync(string given)
    {
        var path = ProjectPath.Within(Directory, given) ?? throw new CallException(
            $"{SafeText.Quote(given.OneLine())} is outside {Directory.OneLine()}, and only what is inside can be read. "
            + "Give a path within that folder, or name the instance or worktree that the file is in.");

        // Where the folder lies below the top of its checkout, results name changed files from that top.
        if (path.Names is not [var first, _, ..] || Path.IsPathRooted(given) || !Directory.Split('/').Contains(first))
            return path;
        var (here, _) = await PathWalk.RunAsync(this, ProjectPath.Top, mostBytes: 0);
        var isHere = PathWalk.EntriesIn(here).Any(entry => entry.Name == first);
        return isHere ? path : ProjectPath.Within($"/{UnderTop(here)}", $"/{path.Relative}") ?? path;
    }

    private static string UnderTop(ScriptAnswer answer) => answer.Text("under-top")?.TrimStart('/') ?? "";

    private static void RequireProject(Instance instance)
    {
        if (instance is not { Launcher: null, Endpoint.ServesProjects: true })
            return;
        throw new CallException(
            $"{instance.Name} stands for a whole machine, so its files are not shown. Name one of its projects, which instances lists.");
    }
}
