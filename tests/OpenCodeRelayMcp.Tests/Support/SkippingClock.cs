using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;

namespace OpenCodeRelayMcp.Tests.Support;

/// <summary>A fake clock that runs a call on the test's own thread, and skips ahead whenever the call sleeps.</summary>
internal sealed class SkippingClock : FakeTimeProvider
{
    private readonly ConcurrentBag<Sleep> _sleeps = [];

    public double Seconds => (GetUtcNow() - Start).TotalSeconds;

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = base.CreateTimer(callback, state, dueTime, period);

        // A timer that is set later is a deadline. It fires when time passes it, and is no reason to skip.
        if (dueTime == Timeout.InfiniteTimeSpan)
            return timer;
        var sleep = new Sleep(timer, GetUtcNow() + dueTime);
        _sleeps.Add(sleep);
        return sleep;
    }

    public T Run<T>(Func<Task<T>> call)
    {
        var (outer, queue) = (SynchronizationContext.Current, new WorkQueue());
        SynchronizationContext.SetSynchronizationContext(queue);
        try
        {
            var running = RunOnQueueAsync();
            while (!running.IsCompleted)
            {
                if (queue.TryRunOne(TimeSpan.Zero) || TrySkipAhead())
                    continue;
                Assert.True(queue.TryRunOne(Wait.Deadline), "The call is neither running nor sleeping.");
            }

            return running.GetAwaiter().GetResult();
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
        }

        async Task<T> RunOnQueueAsync() => await call();
    }

    private bool TrySkipAhead()
    {
        if (_sleeps.Where(sleep => !sleep.IsOver && sleep.Until > GetUtcNow()).MinBy(sleep => sleep.Until) is not { } next)
            return false;
        SetUtcNow(next.Until);
        return true;
    }

    private sealed class WorkQueue : SynchronizationContext
    {
        private readonly BlockingCollection<Action> _work = [];

        public override void Post(SendOrPostCallback d, object state) => _work.Add(() => d(state));

        public bool TryRunOne(TimeSpan patience)
        {
            if (!_work.TryTake(out var work, patience))
                return false;
            work();
            return true;
        }
    }

    private sealed class Sleep(ITimer timer, DateTimeOffset until) : ITimer
    {
        public DateTimeOffset Until => until;

        public bool IsOver { get; private set; }

        public bool Change(TimeSpan dueTime, TimeSpan period) => timer.Change(dueTime, period);

        public void Dispose()
        {
            IsOver = true;
            timer.Dispose();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
