namespace OpenCodeConnected.Registering;

/// <summary>Notices that the machine slept: timers stand still meanwhile, and the wall clock does not.</summary>
internal sealed class WakeDetector : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Gap = TimeSpan.FromSeconds(4);

    private readonly Lock _lock = new();
    private readonly TimeProvider _time;
    private readonly ITimer _timer;
    private volatile CancellationTokenSource _next = new();
    private DateTimeOffset _lastTick;

    public WakeDetector(TimeProvider time)
    {
        (_time, _lastTick) = (time, time.GetUtcNow());
        _timer = time.CreateTimer(_ => Look(), null, Tick, Tick);
    }

    /// <summary>Cancelled at the next wake.</summary>
    public CancellationToken Next => _next.Token;

    public void Dispose() => _timer.Dispose();

    private void Look()
    {
        lock (_lock)
        {
            var before = _lastTick;
            _lastTick = _time.GetUtcNow();
            if (_lastTick - before < Gap)
                return;
            (var woken, _next) = (_next, new());
            woken.Cancel();
        }
    }
}
