using System.Runtime.CompilerServices;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Listing;

/// <summary>
/// Finds how the latest turn of each idle instance ended. A session's record changes with every turn, so its messages are
/// read once for each change.
/// </summary>
internal sealed class LastTurns(Timeouts timeouts, TimeProvider time)
{
    private const int ReadAtOnce = 64;
    private const int MostNews = 5;
    private const int LongestLine = 120;

    /// <summary>An unfinished turn may be running in another OpenCode, which can end it without changing the record.</summary>
    private static readonly TimeSpan UnfinishedHoldsFor = TimeSpan.FromMinutes(1);

    private readonly ConditionalWeakTable<Instance, Reading> _readings = [];

    public async Task<IReadOnlyList<Finding>> AddToAsync(IReadOnlyList<Finding> findings, CancellationToken cancellation)
    {
        // OpenCodes in one folder share their sessions, and one may be running what looks broken off to another.
        var running = findings.SelectMany(finding => finding.Workload.ByRoot).Select(work => work.SessionId).ToHashSet();
        using var slots = new SemaphoreSlim(ReadAtOnce);
        var all = await Task.WhenAll(findings.Select(async finding => finding with { LastTurn = await FindAsync(finding) }));
        var news = all.Where(finding => AgeOf(finding) < Survey.Recently).OrderBy(AgeOf).DistinctBy(finding => finding.Instance.Name)
            .Take(MostNews).ToList();
        return [.. all.Select(finding => finding with { HasNews = news.Contains(finding) })];

        async Task<LastTurn?> FindAsync(Finding finding)
        {
            if (finding.Health is not Answering { State: InstanceState.Idle, Newest: { } newest } health || running.Contains(newest.Id))
                return null;
            if (_readings.TryGetValue(finding.Instance, out var known) && known.Session == newest && time.GetUtcNow() < known.Expires)
                return known.Turn;
            await slots.WaitAsync(cancellation);
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            limit.CancelAfter(timeouts.Listing);
            try
            {
                return await ReadAsync(finding.Instance, newest, newest == health.Latest ? health.EndOfLatest : null, limit.Token);
            }
            catch (Exception failure) when (failure is OpenCodeException or OperationCanceledException && !cancellation.IsCancellationRequested)
            {
                // The listing is still true without this, and the next one tries again.
                return null;
            }
            finally
            {
                slots.Release();
            }
        }
    }

    private static TimeSpan? AgeOf(Finding finding) => finding.Instance.Link.RemoteNow - finding.LastTurn?.Ended;

    /// <param name="end">Its newest messages, if they have been read already.</param>
    private async Task<LastTurn?> ReadAsync(Instance instance, Session session, MessagePage? end, CancellationToken cancellation)
    {
        // A listing opens no project.
        var isClosed = instance.Launcher is not null && !instance.Folders.IsAnyOpen;
        var client = (isClosed ? instance.Launcher! : instance).Client;
        if (isClosed && client.Folders.OpensFolderOfSession)
            return null;

        var history = new MessageHistory(client, session.Id, pageSize: 1) { NewestPage = end };
        var turn = await history.EndOfLatestTurnAsync(Position.NewestOf(session), cancellation);
        LastTurn? last = null;
        if (turn is not null && new SessionObserver(timeouts).Glance(turn, instance.Link.RemoteNow) is { } verdict)
            last = new(session.Id, verdict, turn.LastMoved, turn.Answer.LastOrDefault()?.Text.TrimStart().Split('\n', 2)[0].OneLine(LongestLine));

        // One that has only just moved is likely to end soon.
        var isFinal = turn is null || last is { Verdict.MayRunElsewhere: false };
        var holdsFor = Durations.Min(UnfinishedHoldsFor, instance.Link.RemoteNow - last?.Ended - timeouts.Close ?? TimeSpan.Zero);
        _readings.AddOrUpdate(instance, new(session, last, isFinal ? DateTimeOffset.MaxValue : time.GetUtcNow() + holdsFor));
        return last;
    }

    private sealed record Reading(Session Session, LastTurn? Turn, DateTimeOffset Expires);
}
