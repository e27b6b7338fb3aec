namespace OpenCodeRelayMcp.Monitoring;

/// <summary>Passes each alert on once. Two instances can see the same session, and one can see a turn twice.</summary>
/// <param name="threshold">How long a request must wait, or a turn run, to be worth an alert.</param>
/// <param name="announce">Called for one alert at a time. It must not block.</param>
internal sealed class Announcements(TimeSpan threshold, TimeProvider time, Action<Alert> announce)
{
    private const int MostRemembered = 20_000;

    private readonly Lock _lock = new();
    private readonly HashSet<string> _ids = [];
    private readonly Queue<string> _oldestFirst = [];

    public TimeSpan Threshold => threshold;

    public void Add(Alert alert)
    {
        lock (_lock)
        {
            if (!_ids.Add(alert.Id))
                return;
            _oldestFirst.Enqueue(alert.Id);
            if (_oldestFirst.Count > MostRemembered)
                _ids.Remove(_oldestFirst.Dequeue());
            announce(alert with { Time = time.GetUtcNow() });
        }
    }
}
