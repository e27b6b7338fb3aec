using OpenCode.Client.Terminals;

namespace OpenCodeRelayMcp.Git;

/// <summary>Runs a script in one folder of an instance's machine.</summary>
internal delegate Task<ScriptAnswer> RunScript(Script script, IReadOnlyList<string> arguments, CancellationToken cancellation);

/// <summary>Has git list, prepare and remove the worktrees of a repository. Each of these is safe to repeat.</summary>
internal sealed class GitWorktrees(RunScript run)
{
    private static readonly Script Listing = Load("origin.sh", "worktrees.sh");
    private static readonly Script Planning = Load("plan.sh");
    private static readonly Script Preparing = ThatChangesFiles(Load("prepare.sh"));
    private static readonly Script Removing = Load("origin.sh", "remove.sh");

    /// <returns>Null outside a git repository.</returns>
    public async Task<Repository?> ListAsync(bool withWork, CancellationToken cancellation) =>
        Repository.Of(await run(Listing, withWork ? ["work"] : [], cancellation));

    /// <summary>Comes before making one of that name, so that it counts as <see cref="WorktreeState.Unprepared"/> whoever finds it.</summary>
    /// <returns>False if another caller is about to make it.</returns>
    public async Task<bool> PlanAsync(string name, Guid caller, CancellationToken cancellation) =>
        (await run(Planning, [name, $"{caller:N}"], cancellation)).Has("planned");

    /// <returns>False if another caller has finished it already.</returns>
    public async Task<bool> FillAsync(Worktree worktree, CancellationToken cancellation) =>
        (await run(Preparing, ["fill", worktree.Directory], cancellation)).Has("unfinished");

    public Task FinishAsync(Worktree worktree, IReadOnlyList<string> plannedNames, CancellationToken cancellation) =>
        run(Preparing, ["finish", worktree.Directory, .. plannedNames], cancellation);

    public async Task<Removal> CheckRemovalAsync(string worktree, CancellationToken cancellation) =>
        Removal.Of(await run(Removing, ["check", worktree], cancellation));

    /// <summary>It removes nothing where that <see cref="Removal.WouldLoseWork"/>.</summary>
    public async Task<Removal> RemoveAsync(string worktree, CancellationToken cancellation) =>
        Removal.Of(await run(ThatChangesFiles(Removing), ["remove", worktree], cancellation));

    private static Script Load(params string[] files) => new(typeof(GitWorktrees).Assembly, ["git.sh", .. files]);

    private static Script ThatChangesFiles(Script script) => script with { RunsToItsEnd = true, Longest = TimeSpan.FromMinutes(10) };
}
