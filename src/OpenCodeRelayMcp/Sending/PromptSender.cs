using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Gets a prompt or a command into the right session once, and follows its turn.</summary>
internal sealed class PromptSender(InstanceConnection connection, UnstartedPrompts unstarted, InstanceLocks locks)
{
    private readonly SessionCreator _creator = new(connection);
    private readonly FileCheck _files = new(connection);

    public async Task<Outcome> SendAsync(PromptOrder order)
    {
        var names = await EnterAndCheckAsync(order);
        var passedOver = new PassedOverPrompt(connection);
        for (string[] remarks = []; ; remarks = [PassedOverPrompt.SentAnew])
        {
            // A retry starts over if the attempt that it joined turns out never to have been delivered.
            Attempt? attempt = null;
            while (attempt is null)
                attempt = await SendOrJoinAsync(order, names);

            var outcome = attempt.Sent is { } sent ? await passedOver.SettleAsync(attempt.Outcome, sent) : attempt.Outcome;
            if (outcome is not null)
                return _files.AddTo(outcome with { Remarks = [.. remarks, .. outcome.Remarks] }, order);
            order = order with { Session = attempt.Outcome.SessionId, InFork = false };
        }
    }

    private async Task<CheckedNames> EnterAndCheckAsync(PromptOrder order)
    {
        if (order.Worktree is not { } name)
            return await CheckedNames.CheckAsync(connection, order);

        using var worktreeLock = await locks.TakeAsync(connection, name);
        var worktrees = new WorktreeFinder(connection);
        var search = await worktrees.SearchAsync(name);
        if (search.CheckedOut is null && !order.MayMakeWorktree)
            throw worktrees.NotReady(search);
        if (search.Ready is { } ready)
            worktrees.Enter(ready);

        // All is checked first, so that a refusal leaves no worktree behind.
        var names = await CheckedNames.CheckAsync(connection, order);
        if (search.Ready is not null)
            return names;
        await _files.RequireTakenAsync(order, names, () => names.SelectForUnusedSessionAsync(connection));
        await new WorktreeMaker(connection, name).MakeAndEnterAsync(search);
        return names;
    }

    private async Task<Attempt?> SendOrJoinAsync(PromptOrder order, CheckedNames names)
    {
        // Find the session. For a new one, the latest still shows whether this call is a retry.
        using var instanceLock = await locks.TakeAsync(connection);
        var attempts = new EarlierAttempts(connection, order, names, unstarted.Of(connection.Instance));
        var finder = new SessionFinder(connection) { Listens = true };
        var open = await finder.FindAsync(order.WantsNewSession ? null : order.Session);

        // A retry joins the attempt before it.
        var policy = new BusyPolicy(connection, unstarted, order);
        if (open is not null && await attempts.FindAsync(open) is { } earlier)
        {
            if (earlier.IsOtherPrompt && order.IfBusy == IfBusy.Refuse)
                throw policy.StartingTurn(open.Session.Id);
            instanceLock.Release();
            return await earlier.JoinAsync() is { } joined ? new(joined, Sent: null) : null;
        }

        // Nothing has been stopped, taken back or made so far.
        await _files.RequireTakenAsync(order, names, () => SelectAsync(order.WantsNewSession ? null : open, names));
        if (open is not null && await attempts.TakeBackLeftoverAsync(open))
            open = await finder.FindExistingAsync(open.Session.Id);

        // Claim the session, so that the next call finds it busy before OpenCode says so.
        var turn = open is null || order.WantsNewSession
            ? await PrepareNewSessionAsync(order, names)
            : await PrepareSessionAsync(open, order, names, policy);
        var claim = unstarted.Add(connection.Instance, turn);
        instanceLock.Release();

        // The follower does the sending, because only its looks can tell whether a prompt must be sent again.
        var outcome = await new TurnFollower(connection, turn, claim).FollowAsync();
        await _creator.Showing;
        return new(outcome with { Remarks = [.. policy.Remarks, .. RemarksOn(outcome, order, open)] }, turn);
    }

    /// <param name="found">The session that the call found, before any fork.</param>
    private IEnumerable<string> RemarksOn(Outcome outcome, PromptOrder order, OpenSession? found)
    {
        if (order.InFork && found is not null)
            yield return $"Forked {found.Session.Id} into {outcome.SessionId}.";
        if (found is null && connection.Place.NamedWorktree is { } worktree)
            yield return FirstTimeIn(worktree);
        var leftHeld = found?.Held.Where(held => !order.Is(held.Text, held.FilesChecksum)).ToList() ?? [];
        if (leftHeld.Count > 0 && outcome.Placement == Placement.Idle && outcome.SessionId == found?.Session.Id)
        {
            var texts = Words.List(leftHeld.Select(held => SafeText.Quote(held.Text.OneLine(80))), 3);
            yield return $"OpenCode was still holding {texts}. It runs what was steered with this message, and what was queued after it.";
        }
    }

    private static string FirstTimeIn(Worktree worktree) =>
        $"This is the first session in {worktree.Folder.OneLine()}. A worktree starts from a commit, so the checkout's uncommitted "
        + $"changes are not there, nor are ignored files such as .env unless .worktreeinclude names them. {worktree.Notes.OneLine(2000)}".TrimEnd();

    private async Task<NewTurn> PrepareNewSessionAsync(PromptOrder order, CheckedNames names)
    {
        if (order.InFork || order.Kind == PromptKind.Compaction)
            throw SessionFinder.NoSessionYet(connection);
        connection.Place.WorkIn(connection.Place.NamedWorktree?.Folder);
        var selection = await names.SelectForUnusedSessionAsync(connection);
        var session = await _creator.CreateAsync();
        var prompt = new Prompt(order.Kind, order.Text, selection, After: session.Updated) { Command = names.Command, Files = order.Files };
        return new(session, prompt, AfterId: null, ResendRuleFor(order.Kind));
    }

    private async Task<NewTurn> PrepareSessionAsync(OpenSession open, PromptOrder order, CheckedNames names, BusyPolicy policy)
    {
        (open, var placement) = await policy.AdmitAsync(open);
        if (order.InFork)
            open = await ForkAsync(open.Session);

        var recent = await SessionSelection.ReadRecentAsync(connection, open);
        if (order.Kind == PromptKind.Compaction && recent.Count == 0)
            throw new CallException($"Session {open.Session.Id} is empty, so there is nothing to compact.");
        var selection = await SelectAsync(open.Session, recent, names);
        if (placement == Placement.Queue && selection != SessionSelection.Of(open.Session, recent))
        {
            throw new CallException(
                "OpenCode would switch the agent or model of the running turn too, so the message was not queued. "
                + "Leave out agent and model, or send it when the turn has ended.");
        }

        var lastWritten = open.NewestPage.Messages is [var newest, ..] ? newest.Created : open.Session.Updated;
        var prompt = new Prompt(order.Kind, order.Text, selection, After: lastWritten)
        {
            Command = names.Command,
            Files = order.Files,
            Placement = placement,
        };
        var joined = placement == Placement.Steer ? await new SessionReader(connection, open).LatestTurnAsync() : null;
        var after = joined?.Start ?? (recent is [.., var last] ? last : null);
        return new(open.Session, prompt, after?.Id, ResendRuleFor(order.Kind))
        {
            MayBeHeld = placement != Placement.Idle && connection.Client.HoldsPrompts,
            MayBePassedOver = new PassedOverPrompt(connection).IsRisked(open, prompt),
        };
    }

    /// <param name="open">Null for a new session.</param>
    private async Task<Selection> SelectAsync(OpenSession? open, CheckedNames names) => open is null
        ? await names.SelectForUnusedSessionAsync(connection)
        : await SelectAsync(open.Session, await SessionSelection.ReadRecentAsync(connection, open), names);

    private async Task<Selection> SelectAsync(Session session, IReadOnlyList<Message> recent, CheckedNames names)
    {
        var kept = SessionSelection.Of(session, recent);
        var isUnused = recent.Count == 0 && kept == default;
        return isUnused ? await names.SelectForUnusedSessionAsync(connection) : names.SelectOver(kept);
    }

    private async Task<OpenSession> ForkAsync(Session original)
    {
        var copy = await _creator.ForkAsync(original);
        var fork = await new SessionFinder(connection).FindExistingAsync(copy.Id);
        if (fork.Session.Selection != default)
            return fork;
        return fork with { Session = fork.Session with { Selection = original.Selection } };
    }

    private Resend ResendRuleFor(PromptKind kind)
    {
        if (kind == PromptKind.Command)
            return Resend.Never;
        if (connection.Instance.Client.IgnoresRepeatedPrompts)
            return Resend.AtOnce;

        // Only text carries a mark, by which a look can tell that it is absent.
        return kind == PromptKind.Text ? Resend.WhenSurelyAbsent : Resend.Never;
    }

    /// <param name="Sent">Null if this call only joined another's attempt.</param>
    private sealed record Attempt(Outcome Outcome, NewTurn? Sent);
}
