using OpenCode.Client;

namespace OpenCodeRelayMcp.Watching;

/// <summary>Passes each alert on once. Two instances can see the same session, and one can see a turn twice.</summary>
/// <param name="threshold">How long a request must wait, or a turn run, to be worth an alert.</param>
/// <param name="announce">Called for one alert at a time. It must not block.</param>
internal sealed class Announcements(TimeSpan threshold, TimeProvider time, Action<Alert> announce)
{
    private readonly RecentMap<string, bool> _ids = new(20_000);

    public TimeSpan Threshold => threshold;

    public void Add(Alert alert)
    {
        lock (_ids)
        {
            if (_ids.Set(alert.Id, true))
                announce(alert with { Time = time.GetUtcNow() });
        }
    }
}
