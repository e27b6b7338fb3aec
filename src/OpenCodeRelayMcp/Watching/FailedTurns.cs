using System.Runtime.CompilerServices;
using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Watching;

/// <summary>
/// Finds the idle instances whose latest turn failed or broke off. A session's record changes with every turn, so its
/// messages are read once for each change.
/// </summary>
internal sealed class FailedTurns(TimeSpan timeout, TimeProvider time)
{
    private const int ReadAtOnce = 64;

    /// <summary>A turn that began just after the instance was seen idle looks as if it had broken off.</summary>
    private static readonly TimeSpan ToBeSeenRunning = TimeSpan.FromSeconds(3);

    /// <summary>An unfinished turn may be running in another OpenCode, which can end it without changing the record.</summary>
    private static readonly TimeSpan UnfinishedHoldsFor = TimeSpan.FromMinutes(1);

    private readonly ConditionalWeakTable<Instance, Reading> _readings = [];

    public async Task<IReadOnlyList<Finding>> AddToAsync(IReadOnlyList<Finding> findings, CancellationToken cancellation)
    {
        // OpenCodes in one folder share their sessions, and one may be running what looks broken off to another.
        var running = findings
            .SelectMany(finding => (finding.Health as Answering)?.Workload.ByRoot ?? [])
            .Select(work => work.SessionId)
            .ToHashSet();
        using var slots = new SemaphoreSlim(ReadAtOnce);
        return await Task.WhenAll(findings.Select(AddAsync));

        async Task<Finding> AddAsync(Finding finding)
        {
            if (finding.Health is not Answering { State: InstanceState.Idle } health)
                return finding;
            var newest = new[] { health.Latest, health.LatestElsewhere }.MaxBy(session => session?.Updated);
            if (newest is null || running.Contains(newest.Id))
                return finding;
            if (_readings.TryGetValue(finding.Instance, out var known) && known.Session == newest && time.GetUtcNow() < known.Expires)
                return finding with { FailedTurn = known.Failure };
            var end = newest == health.Latest ? health.EndOfLatest : null;
            await slots.WaitAsync(cancellation);
            try
            {
                return finding with { FailedTurn = await ReadInTimeAsync(finding.Instance, newest, end, cancellation) };
            }
            finally
            {
                slots.Release();
            }
        }
    }

    private static FailedTurn? FailureOf(Session session, Turn turn) => TurnJudge.Conclude(turn, ranHere: false) switch
    {
        { MayRunElsewhere: true } =>
            new(session.Id, "it broke off, as when OpenCode is stopped, unless an OpenCode that is not connected is running it"),
        { Kind: OutcomeKind.Failed, Reason: { } reason } => new(session.Id, reason),
        _ => null,
    };

    private async Task<FailedTurn?> ReadInTimeAsync(Instance instance, Session session, MessagePage? end, CancellationToken cancellation)
    {
        using var expiry = new CancellationTokenSource(timeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(expiry.Token, cancellation);
        try
        {
            return await ReadAsync(instance, session, end, either.Token);
        }
        catch (Exception failure) when (failure is OpenCodeException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            // The listing is still true without this, and the next one tries again.
            return null;
        }
    }

    /// <param name="end">Its newest messages, if they have been read already.</param>
    private async Task<FailedTurn?> ReadAsync(Instance instance, Session session, MessagePage? end, CancellationToken cancellation)
    {
        // A listing opens no project.
        var isClosed = instance.Launcher is not null && !instance.Folders.IsAnyOpen;
        var client = (isClosed ? instance.Launcher! : instance).Client;
        if (isClosed && client.Folders.OpensFolderOfSession)
            return null;

        var history = new MessageHistory(client, session.Id, pageSize: 1) { NewestPage = end };
        var turn = await ReadEndOfLatestTurnAsync(history, client.TurnRules, session, cancellation);
        var isUnfinished = turn is { HasEnded: false, IsClosed: false };
        if (isUnfinished && instance.Link.RemoteNow - turn?.LastMoved < ToBeSeenRunning)
            return null;
        var failure = turn is null ? null : FailureOf(session, turn);
        _readings.AddOrUpdate(
            instance, new(session, failure, isUnfinished ? time.GetUtcNow() + UnfinishedHoldsFor : DateTimeOffset.MaxValue));
        return failure;
    }

    /// <summary>The newest messages nearly always show an ending, which spares reading back to the turn's start.</summary>
    private static async Task<Turn?> ReadEndOfLatestTurnAsync(
        MessageHistory history, ITurnRules rules, Session session, CancellationToken cancellation)
    {
        var window = await history.ReadAsync(
            Position.NewestOf(session), taken => taken[0].Kind is MessageKind.Reply or MessageKind.Prompt, cancellation);
        var end = new Transcript(rules, window.Messages).Latest;
        return end is null or { HasEnded: true } ? end : await history.LatestTurnAsync(Position.NewestOf(session), cancellation);
    }

    private sealed record Reading(Session Session, FailedTurn? Failure, DateTimeOffset Expires);
}
