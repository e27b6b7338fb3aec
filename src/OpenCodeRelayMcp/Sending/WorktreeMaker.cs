using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>
/// Has OpenCode make a worktree, waits until its files are there, and prepares it. Only looks at the repository decide
/// anything, so a retry, a cut and a second call at the same moment all end with the one worktree.
/// </summary>
internal sealed class WorktreeMaker(InstanceConnection connection, string name)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);

    /// <summary>A checkout begins within milliseconds of the worktree's record. This allows for a busy machine.</summary>
    private static readonly TimeSpan ToBegin = TimeSpan.FromSeconds(5);

    /// <summary>A rival call that won has made its record by then.</summary>
    private static readonly TimeSpan ForRival = TimeSpan.FromSeconds(1);

    private readonly WorktreeFinder _finder = new(connection);
    private readonly Guid _caller = Guid.NewGuid();
    private Task<string>? _request;
    private int _namesTaken;
    private Setback? _setback;
    private TimeSpan? _notBegunSince;
    private bool _hasRemovedEmpty;

    private bool MayRivalStillAppear => connection.Clock.Now - _setback?.At < ForRival;

    /// <param name="search">A look that did not find it ready.</param>
    public async Task MakeAndEnterAsync(WorktreeSearch search)
    {
        if (search.Match is null)
            RequirePossible(search);
        connection.Progress.Status($"making worktree {search.Name.Quoted}");
        var pauses = new Backoff(TimeSpan.FromMilliseconds(50), LongestPause, factor: 1.5);
        while (true)
        {
            // OpenCode 2 answers only after the project's setup script, which the agent should not run into.
            if (search.Ready is { } ready && _request is null)
            {
                _finder.Enter(ready);
                return;
            }

            RequireTimeLeft(search);
            await AdvanceAsync(search);
            var paused = connection.PauseAsync(pauses.Next());
            await Task.WhenAny(paused, _request ?? paused);
            if (_request is { IsCompleted: true } answered)
                await SettleAsync(answered, search);
            var asked = connection.Instance;
            search = await _finder.SearchAsync(name);

            // A tunnel that has moved brings no answer to what was asked through the old one.
            if (connection.Instance != asked)
                _request = null;
        }
    }

    private void RequirePossible(WorktreeSearch search)
    {
        search.Name.RequireWellFormed();
        if (!search.Repository.HasCommit)
            throw CommitFirst($"The repository of {connection.Instance.Name} has no commit yet, so there is nothing to make a worktree from");
        if (search.Repository.UncommittedFolder is { } folder)
            throw CommitFirst($"{connection.Instance.Name} works in {folder.OneLine()}, which the last commit lacks, as a new worktree would");

        static CallException CommitFirst(string why) => new($"{why}. Leave worktree out, or have the agent commit first.");
    }

    private void RequireTimeLeft(WorktreeSearch search)
    {
        if (connection.Clock.Now >= connection.Clock.DeliveryTime)
            throw StillBeingMade(search);
    }

    private CallException StillBeingMade(WorktreeSearch search) => new(
        $"Worktree {search.Name.Quoted} on {connection.Instance.Name} is still being made after {Words.Span(connection.Clock.Now)}, "
        + "so the message was not sent. Send it again, with a longer wait_seconds for a large repository.");

    private async Task AdvanceAsync(WorktreeSearch search)
    {
        var hasNotBegun = search.Match?.State == WorktreeState.NotBegun;
        _notBegunSince = hasNotBegun ? _notBegunSince ?? connection.Clock.Now : null;
        if (_request is not null)
            return;
        if (search.Match is { State: WorktreeState.Unprepared } unprepared)
            await PrepareAsync(unprepared, search);
        else if (search.Match is { } match && connection.Clock.Now - _notBegunSince > ToBegin)
            await RemoveEmptyAsync(match, search);
        else if (search.Match is null && !MayRivalStillAppear)
            await AskAsync(search);
    }

    private async Task AskAsync(WorktreeSearch search)
    {
        if (_setback is { Refusal: { } refusal })
            throw CannotBeMade(search, refusal.OneLine(600));
        if (_setback is not null && ++_namesTaken == search.Name.ToAskFor.Count)
            throw CannotBeMade(search, "a branch or a folder of that name is in the way. Use another name");
        _setback = null;
        var wanted = search.Name.ToAskFor[_namesTaken];
        if (!await connection.RetryAsync(instance => instance.Folders.Git.PlanAsync(wanted, _caller, connection.Token)))
            return;

        // Hanging up would stop git halfway, so the request is left open even if this call ends first.
        _request = connection.Instance.Client.Folders.CreateWorktreeAsync(search.Repository.Checkout, wanted, CancellationToken.None);
    }

    private async Task SettleAsync(Task<string> answered, WorktreeSearch search)
    {
        _request = null;
        string made;
        try
        {
            made = await answered;
        }
        catch (OpenCodeException failure)
        {
            // After a cut, the next looks show how far it got. A refusal may only mean that a rival call was quicker.
            if (!failure.IsLinkFault)
                _setback = new(connection.Clock.Now, failure.Message);
            return;
        }

        if (Path.GetFileName(made) == search.Name.ToAskFor[_namesTaken])
            return;

        // The name was taken, so OpenCode made up another. Nobody asked for that worktree, and nothing has worked in it.
        await RemoveSpareAsync(made);
        _setback = new(connection.Clock.Now, Refusal: null);
    }

    /// <summary>When OpenCode 1 is hung up on, or its checkout fails, it leaves a worktree that never gets a file.</summary>
    private async Task RemoveEmptyAsync(Worktree empty, WorktreeSearch search)
    {
        var isOpenCodes = search.Name.ToAskFor.Contains(empty.Name) && empty.Branch == WorktreeName.BranchPrefix + empty.Name;
        if (!isOpenCodes)
            throw CannotBeMade(search, $"{empty.Directory.OneLine()} has that name, and its files were never checked out. Use another name");
        var removal = await connection.RetryAsync(instance => instance.Folders.Git.RemoveAsync(empty.Directory, connection.Token));
        if (removal.WouldLoseWork)
            throw CannotBeMade(search, $"{empty.Directory.OneLine()} has that name, was never checked out, and holds other files. Use another name");
        if (_hasRemovedEmpty)
            throw CannotBeMade(search, "git could not check its files out. OpenCode's log says why");
        _hasRemovedEmpty = true;
    }

    private async Task PrepareAsync(Worktree worktree, WorktreeSearch search)
    {
        try
        {
            if (!await connection.RetryAsync(instance => instance.Folders.Git.FillAsync(worktree, connection.Token)))
                return;

            // OpenCode 1 loaded it before it had those files, which may be its own configuration.
            await connection.RetryAsync(instance => instance.Folders.ReleaseAsync([worktree.Directory, worktree.Folder], connection.Token));
            await connection.RetryAsync(instance => instance.Folders.Git.FinishAsync(worktree, search.Name.ToAskFor, connection.Token));
        }
        catch (TooSlowException)
        {
            // The script goes on by itself.
            throw StillBeingMade(search);
        }
    }

    /// <summary>One that a setup script has written to stays, and is no reason to hold the message back.</summary>
    private async Task RemoveSpareAsync(string spare)
    {
        // OpenCode 1 answers before it checks the files out.
        var toHaveBegun = connection.Clock.Now + ToBegin;
        while (await IsBeingCheckedOutAsync())
            await connection.PauseAsync(LongestPause / 5);
        await connection.RetryAsync(instance => instance.Folders.ReleaseAsync([spare], connection.Token));
        await connection.RetryAsync(instance => instance.Folders.Git.RemoveAsync(spare, connection.Token).UnlessRejected());

        async Task<bool> IsBeingCheckedOutAsync()
        {
            var state = (await _finder.SearchAsync(Path.GetFileName(spare))).Match?.State;
            return state == WorktreeState.InProgress || (state == WorktreeState.NotBegun && connection.Clock.Now < toHaveBegun);
        }
    }

    private CallException CannotBeMade(WorktreeSearch search, string why) =>
        new($"Worktree {search.Name.Quoted} could not be made on {connection.Instance.Name}, "
            + $"so the message was not sent: {why.TrimEnd('.')}.");

    /// <param name="Refusal">Null if the name was taken.</param>
    private sealed record Setback(TimeSpan At, string? Refusal);
}
