using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Checks instances so that a sleeping one delays nobody, and a large fleet fits within 1,024 descriptors.</summary>
internal sealed partial class HealthChecks(TimeSpan timeout, TimeProvider time, ILogger logger) : IDisposable
{
    /// <summary>How much silence a listing sits through before it moves on.</summary>
    private static readonly TimeSpan Promptly = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim _slots = new(128);
    private readonly SemaphoreSlim _slotsForSleepers = new(64);
    private readonly ConcurrentDictionary<Instance, bool> _rechecking = new();
    private readonly CancellationTokenSource _stopping = new();

    /// <summary>Leaves the result in <see cref="Instance.Health"/>. A check that is not waited out goes on in the background.</summary>
    public async Task CheckPromptlyAsync(Instance instance, CancellationToken cancellation)
    {
        if (instance.Health is Overdue or Failing { Fault: Fault.Silent })
        {
            _ = RecheckAsync(instance);
            return;
        }

        await _slots.WaitAsync(cancellation);
        var (before, asked) = (instance.Health, time.GetUtcNow());
        var check = CheckThenReleaseAsync(instance, _slots);
        while (!check.IsCompleted)
        {
            var silence = TimeSpan.FromTicks(Math.Min(instance.Link.Silence.Ticks, (time.GetUtcNow() - asked).Ticks));
            var left = before is Answering { WasSlow: true } ? timeout : Promptly - silence;
            if (left <= TimeSpan.Zero)
            {
                lock (instance)
                    instance.Health = ReferenceEquals(instance.Health, before) ? new Overdue(asked) : instance.Health;
                return;
            }

            await check.WaitAsync(left + TimeSpan.FromMilliseconds(1), time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }

        await check;
    }

    /// <summary>Waits for the answer or the timeout.</summary>
    public async Task<Health> CheckAsync(Instance instance)
    {
        var asked = time.GetUtcNow();
        using var expiry = new CancellationTokenSource(timeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(expiry.Token, _stopping.Token);
        Health health;
        try
        {
            var (latest, workload) = await LookAsync(instance, either.Token);
            health = new Answering(time.GetUtcNow(), instance.Client.Version, latest, workload, time.GetUtcNow() - asked > Promptly);
        }
        catch (OpenCodeException failure)
        {
            var pruned = failure.Fault == Fault.Refused && await instance.Endpoint.Route.PruneAsync(_stopping.Token);
            health = new Failing(time.GetUtcNow(), failure.Fault, failure.Message, asked) { Pruned = pruned };
        }
        catch (OperationCanceledException)
        {
            instance.Link.DropConnections();
            health = new Failing(time.GetUtcNow(), Fault.Silent, $"no answer within {timeout.TotalSeconds:0.##} s; its machine may be asleep", asked);
        }

        return Publish(instance, health, asked);
    }

    public void Dispose() => _stopping.Cancel();

    private static async Task<(Session?, Workload)> LookAsync(Instance instance, CancellationToken cancellation)
    {
        // In a large fleet each request counts. A session id is unique to its machine, so meeting the
        // same latest session again identifies the instance as well as asking would.
        var frugal = !instance.Link.KeepsConnections;
        var expected = frugal && instance.Health is Answering { Latest.Id: var id } ? id : null;
        var (sessions, workload) = await instance.AskAsync(
            _ => Concurrently.Both(instance.ListSessionsAsync(1, cancellation), instance.GetWorkloadAsync(!frugal, cancellation)),
            cancellation,
            trusting: expected is not null);
        var latest = sessions is [var first, ..] ? first : null;
        if (expected is not null && expected != latest?.Id)
            await instance.VerifyAsync(cancellation);
        if (latest is not null)
            workload = await instance.GetWorkloadIfMovedAsync(latest, cancellation) ?? workload;
        return (latest, workload);
    }

    private Health Publish(Instance instance, Health health, DateTimeOffset asked)
    {
        lock (instance)
        {
            var before = instance.Health;
            if (health is Failing && before is Answering && before.CheckedAt > asked)
                return before;
            if (health is Failing failing && before is Failing earlier)
                health = failing with { Since = earlier.Since };
            if (health is Failing now && now.Fault != (before as Failing)?.Fault)
                LogFailing(instance.Name, now.Reason);
            else if (health is Answering && before is not Answering)
                LogAnswering(instance.Name);
            return instance.Health = health;
        }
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
            await CheckAsync(instance);
        }
        finally
        {
            slots.Release();
        }
    }

    [LoggerMessage(LogLevel.Information, "{Name} is unreachable: {Reason}")]
    private partial void LogFailing(string name, string reason);

    [LoggerMessage(LogLevel.Information, "{Name} answers")]
    private partial void LogAnswering(string name);
}
