using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Checks instances so that a sleeping one delays nobody, and a large fleet fits within 1,024 descriptors.</summary>
internal sealed partial class HealthChecks(Timeouts timeouts, TimeProvider time, ILogger logger) : IDisposable
{
    // A check asks up to nine questions at once, each on a connection of its own.
    private readonly SemaphoreSlim _slots = new(64);
    private readonly SemaphoreSlim _slotsForSleepers = new(32);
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
        var check = CheckThenReleaseAsync(instance, _slots, isInSurvey: true);

        // Without a launcher's heartbeat, a slow link is known only from the check before.
        var patience = before is Answering { WasSlow: true } ? timeouts.HealthCheck : timeouts.ListingSilence;
        if (await instance.Link.Liveness.WaitForSignAsync(check, patience).WaitAsync(cancellation))
            await check.WaitAsync(cancellation);
        else
            instance.Health.NoteOverdue(before, asked);
    }

    /// <summary>For one of several instances, which must not hold up the rest for long.</summary>
    public async Task<Health> CheckAsync(Instance instance)
    {
        await _slots.WaitAsync(_stopping.Token);
        return await CheckThenReleaseAsync(instance, _slots, isInSurvey: false);
    }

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
            var answer = await asking;
            var wasMissed = instance.Health.Latest is Overdue or Failing or Answering { WasSlow: true };
            health = answer with { WasSlow = wasMissed && waited > timeouts.ListingSilence };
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

    private async Task<Answering> AskAsync(Instance instance, bool isVouchedFor, CancellationToken cancellation)
    {
        // A listing says how the latest turn ended, which a process has to read once.
        var guessedId = instance.Health.Latest is null ? instance.Guess.LatestId : null;
        var ((latest, end), elsewhere, workload) = await instance.AskAsync(
            client => Concurrently.All(
                SessionGuess.ReadBesideAsync(
                    instance.LatestSessionAsync(cancellation), guessedId, id => client.GetLastStepAsync(id, cancellation)),
                instance.LatestSessionElsewhereAsync(cancellation),
                instance.FindAllWorkAsync(cancellation)),
            cancellation,
            isVouchedFor);

        // A moved session's jobs are listed with its new folder, which the first reading may not have known of.
        if (latest is not null && await instance.Client.HasMovedAwayAsync(latest, cancellation))
            workload = await instance.GetWorkloadAsync(cancellation);

        // A turn can end between that page and the status, and would then seem to have broken off.
        var isEndFinal = end is { Messages: [{ Completed: true }, ..] or [] };
        return new(time.GetUtcNow(), instance.Version, latest, workload) { LatestElsewhere = elsewhere, EndOfLatest = isEndFinal ? end : null };
    }

    private Health Publish(Instance instance, Health found, DateTimeOffset asked)
    {
        var (before, now) = instance.Health.Publish(found, asked);
        var state = now switch { Failing => $"is unreachable: {now.Trouble}", Slow => $"is slow: {now.Trouble}", _ => "answers" };
        if (now.GetType() != before?.GetType() || (now as Failing)?.Fault != (before as Failing)?.Fault)
            LogChange(instance.Name, state);
        return now;
    }

    private async Task RecheckAsync(Instance instance)
    {
        if (!_rechecking.TryAdd(instance, true))
            return;
        try
        {
            await _slotsForSleepers.WaitAsync(_stopping.Token);
            await CheckThenReleaseAsync(instance, _slotsForSleepers, isInSurvey: true);
        }
        finally
        {
            _rechecking.TryRemove(instance, out _);
        }
    }

    private async Task<Health> CheckThenReleaseAsync(Instance instance, SemaphoreSlim slots, bool isInSurvey)
    {
        try
        {
            return await CheckAsync(instance, timeouts.Listing, isInSurvey);
        }
        finally
        {
            slots.Release();
        }
    }

    [LoggerMessage(LogLevel.Information, "{Name} {Change}")]
    private partial void LogChange(string name, string change);
}
