namespace OpenCodeConnected.Awake;

/// <summary>Holds the system's inhibitors whenever the setting and the work ask for it, until it is disposed.</summary>
internal sealed class SleepGuard : IAsyncDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly KeepAwake _setting;
    private readonly List<Inhibitor> _inhibitors;
    private readonly CancellationTokenSource _ending = new();
    private readonly Task _guarding = Task.CompletedTask;

    /// <param name="report">Told how things stand, in words for <c>status</c>, at each change.</param>
    public SleepGuard(KeepAwake setting, WorkWatch work, IEnumerable<Inhibitor> inhibitors, Action<string> report)
    {
        (_setting, _inhibitors) = (setting, [.. inhibitors]);
        void Report(string words) => report($"{words} (KEEP_AWAKE={$"{setting}".ToLowerInvariant()})");
        if (setting == KeepAwake.Never)
            Report("may sleep");
        else if (_inhibitors.Count == 0)
            Report($"cannot be kept awake: none of {string.Join(", ", Inhibitor.Names)} is on PATH");
        else
            _guarding = GuardAsync(work, Report, _ending.Token);
    }

    /// <summary>Whether anything depends on what OpenCode is doing.</summary>
    public bool FollowsWork => _setting == KeepAwake.Working && _inhibitors.Count > 0;

    public async ValueTask DisposeAsync()
    {
        await _ending.CancelAsync();
        await _guarding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_inhibitors.Select(inhibitor => inhibitor.ReleaseAsync()));
        _ending.Dispose();
    }

    private async Task GuardAsync(WorkWatch work, Action<string> report, CancellationToken ct)
    {
        string? reported = null;
        while (true)
        {
            var isWanted = _setting == KeepAwake.Always || work.HasWork;
            await Task.WhenAll(_inhibitors.Select(inhibitor => isWanted ? inhibitor.HoldAsync(ct) : inhibitor.ReleaseAsync()));
            var words = Describe();
            if (words != reported)
                report(words);
            reported = words;
            await Task.Delay(Tick, ct);
        }
    }

    private string Describe()
    {
        List<string> held = [.. _inhibitors.Where(inhibitor => inhibitor.IsHeld).Select(inhibitor => inhibitor.Name)];
        List<string> failures = [.. _inhibitors.Where(inhibitor => inhibitor.Problem is not null).Select(inhibitor => $"{inhibitor.Name} failed: {inhibitor.Problem}")];
        if (held.Count > 0)
            return string.Join("; ", failures.Prepend($"kept awake by {string.Join(" and ", held)}"));
        if (failures.Count == _inhibitors.Count)
            return $"cannot be kept awake: {string.Join("; ", failures)}";
        return "may sleep until a turn runs";
    }
}
