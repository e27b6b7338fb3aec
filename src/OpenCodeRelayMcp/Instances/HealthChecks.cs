using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Checks instances so that a sleeping one delays nobody, and a large fleet fits within 1,024 descriptors.</summary>
internal sealed partial class HealthChecks(Timeouts timeouts, TimeProvider time, ILogger logger) : IDisposable
{
    private readonly SemaphoreSlim _slots = new(128);
    private readonly SemaphoreSlim _slotsForSleepers = new(64);
    private readonly ConcurrentDictionary<Instance, bool> _rechecking = new();
    private readonly CancellationTokenSource _stopping = new();

    /// <summary>Leaves the result in <see cref="Instance.Health"/>. A check that is not waited out goes on in the background.</summary>
    public async Task CheckPromptlyAsync(Instance instance, CancellationToken cancellation)
    {
        if (instance.Health.Latest is Overdue or Failing { Fault: Fault.Silent })
        {
            _ = RecheckAsync(instance);
            return;
        }

        await _slots.WaitAsync(cancellation);
        var before = instance.Health.Latest;
        var asked = time.GetUtcNow();
        var check = CheckThenReleaseAsync(instance, _slots);

        // Without a launcher's heartbeat, a slow link is known only from the check before.
        var patience = before is Answering { WasSlow: true } ? timeouts.HealthCheck : timeouts.ListingSilence;
        if (await instance.Link.Liveness.WaitForSignAsync(check, patience).WaitAsync(cancellation))
            await check.WaitAsync(cancellation);
        else
            instance.Health.NoteOverdue(before, asked);
    }

    /// <summary>For one of several instances, which must not hold up the rest for long.</summary>
    public Task<Health> CheckAsync(Instance instance) => CheckAsync(instance, timeouts.Listing);

    /// <param name="longest">How long to wait for one whose machine is awake.</param>
    /// <param name="isInSurvey">Its launcher is being checked too, if it is a project.</param>
    public async Task<Health> CheckAsync(Instance instance, TimeSpan longest, bool isInSurvey = false)
    {
        var asked = time.GetUtcNow();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        Health health;
        try
        {
            var asking = AskAsync(instance, isVouchedFor: isInSurvey && instance.Launcher is not null, stop.Token);
            await instance.Link.RequireSignAsync(asking, timeouts.HealthCheck, stop);
            var waited = time.GetUtcNow() - asked;
            stop.CancelAfter(Durations.Max(longest - waited, TimeSpan.Zero));
            var (latest, elsewhere, workload, end) = await asking;
            var wasMissed = instance.Health.Latest is Overdue or Failing or Answering { WasSlow: true };
            health = new Answering(time.GetUtcNow(), instance.Version, latest, workload, wasMissed && waited > timeouts.ListingSilence)
            {
                LatestElsewhere = elsewhere,
                EndOfLatest = end,
            };
        }
        catch (OpenCodeException failure) when (failure.Fault == Fault.Late)
        {
            health = new Slow(time.GetUtcNow(), failure.Message);
        }
        catch (OpenCodeException failure)
        {
            var pruned = failure.Fault == Fault.Refused && await instance.Endpoint.Route.PruneAsync(_stopping.Token);
            health = new Failing(time.GetUtcNow(), failure.Fault, failure.Message, asked) { Pruned = pruned };
        }
        catch (OperationCanceledException timeUp) when (instance.Link.Liveness.IsAwake)
        {
            health = new Slow(time.GetUtcNow(), UnansweredException.Explain(timeUp));
        }
        catch (OperationCanceledException)
        {
            health = new Failing(time.GetUtcNow(), Fault.Silent, "it stopped answering; its machine may be asleep", asked);
        }

        return Publish(instance, health, asked);
    }

    public void Dispose() => _stopping.Cancel();

    private static async Task<(Session?, Session?, Workload, MessagePage?)> AskAsync(
        Instance instance, bool isVouchedFor, CancellationToken cancellation)
    {
        var isInLargeFleet = !instance.Link.KeepsConnections;
        var expectedId = isInLargeFleet && !isVouchedFor ? IdentifyingSession(instance) : null;

        // A machine can have many open projects, and most of them are idle.
        var expectRequests = !isInLargeFleet && (!isVouchedFor || instance.Health.Latest?.State != InstanceState.Idle);

        // A listing says how the latest turn ended, which a process has to read once.
        var guessedId = instance.Health.Latest is null ? instance.LatestSessionId : null;
        var ((latest, elsewhere, workload), end) = await instance.AskAsync(
            client => Concurrently.Both(
                Concurrently.All(
                    instance.LatestSessionAsync(cancellation),
                    instance.LatestSessionElsewhereAsync(cancellation),
                    instance.GetWorkloadAsync(expectRequests, cancellation)),
                ReadEndAsync(client, guessedId, cancellation)),
            cancellation,
            trusting: isVouchedFor || expectedId is not null);

        // Work may be followed, and following it through a cut takes the server's identity.
        var needsIdentity = instance.Identity is null && workload.ByRoot.Any();
        if (expectedId is not null && (expectedId != latest?.Id || needsIdentity))
            await instance.VerifyAsync(cancellation);
        if (latest is not null)
            workload = await instance.GetWorkloadIfMovedAsync(latest, cancellation) ?? workload;

        // A turn can end between this page and the status, and would then seem to have broken off.
        var isEndFinal = guessedId == latest?.Id && end is { Messages: [{ Completed: true }, ..] or [] };
        return (latest, elsewhere, workload, isEndFinal ? end : null);
    }

    /// <summary>
    /// In a large fleet each request counts. A session id is unique to its machine, so meeting the latest session that
    /// was seen there, by the last check or by its launcher, identifies the instance as well as asking would.
    /// </summary>
    private static string? IdentifyingSession(Instance instance) => instance.Health.Latest switch
    {
        Answering answering => answering.Latest?.Id,
        null when instance.CanAskAtOnce => instance.Folders.PublishedLatestId,
        _ => null,
    };

    private static async Task<MessagePage?> ReadEndAsync(IOpenCode client, string? sessionId, CancellationToken cancellation) =>
        sessionId is null ? null : await client.GetMessagesAsync(sessionId, 1, null, withToolOutput: false, cancellation).UnlessRejected();

    private Health Publish(Instance instance, Health found, DateTimeOffset asked)
    {
        var (before, now) = instance.Health.Publish(found, asked);
        if (now is Failing failing && failing.Fault != (before as Failing)?.Fault)
            LogFailing(instance.Name, failing.Reason);
        else if (now is Slow slow && before is not Slow)
            LogSlow(instance.Name, slow.Reason);
        else if (now is Answering && before is not Answering)
            LogAnswering(instance.Name);
        return now;
    }

    private async Task RecheckAsync(Instance instance)
    {
        if (!_rechecking.TryAdd(instance, true))
            return;
        try
        {
            await _slotsForSleepers.WaitAsync(_stopping.Token);
            await CheckThenReleaseAsync(instance, _slotsForSleepers);
        }
        finally
        {
            _rechecking.TryRemove(instance, out _);
        }
    }

    private async Task CheckThenReleaseAsync(Instance instance, SemaphoreSlim slots)
    {
        try
        {
            await CheckAsync(instance, timeouts.Listing, isInSurvey: true);
        }
        finally
        {
            slots.Release();
        }
    }

    [LoggerMessage(LogLevel.Information, "{Name} is unreachable: {Reason}")]
    private partial void LogFailing(string name, string reason);

    [LoggerMessage(LogLevel.Information, "{Name} is slow: {Reason}")]
    private partial void LogSlow(string name, string reason);

    [LoggerMessage(LogLevel.Information, "{Name} answers")]
    private partial void LogAnswering(string name);
}
