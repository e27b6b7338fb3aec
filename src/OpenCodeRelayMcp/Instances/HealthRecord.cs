namespace OpenCodeRelayMcp.Instances;

/// <summary>Owns what is known of one instance's health. Checks and calls overlap, so each change is weighed under a lock.</summary>
internal sealed class HealthRecord
{
    private readonly Lock _lock = new();
    private volatile Health? _latest;

    /// <summary>Null while nothing is known.</summary>
    public Health? Latest => _latest;

    /// <param name="asked">When the check began.</param>
    /// <returns>What was known before, and what is known now.</returns>
    public (Health? Before, Health Now) Publish(Health found, DateTimeOffset asked)
    {
        lock (_lock)
        {
            var before = _latest;
            _latest = (found, before) switch
            {
                // A slow check that fails must not undo a later one that succeeded.
                (Failing or Slow, Answering newer) when newer.CheckedAt > asked => newer,
                (Failing failing, Failing earlier) => failing with { Since = earlier.Since },
                _ => found,
            };
            return (before, _latest);
        }
    }

    /// <param name="before">What was known when the check began. Anything that has been learned since is kept.</param>
    public void NoteOverdue(Health? before, DateTimeOffset asked)
    {
        lock (_lock)
        {
            if (ReferenceEquals(_latest, before))
                _latest = new Overdue(asked);
        }
    }

    public void ForgetFailure()
    {
        lock (_lock)
        {
            if (_latest is Failing or Overdue or Slow)
                _latest = null;
        }
    }
}
