namespace OpenCodeConnected.Registering;

/// <summary>How long to wait before the next attempt.</summary>
internal sealed class RetryPauses
{
    public static readonly TimeSpan StableRun = TimeSpan.FromSeconds(30);

    /// <summary>So many failures to reach the relay are retried within a second each, since most outages are short.</summary>
    private const int EagerFailures = 30;

    /// <summary>After so many ports in a row, the relay is refusing all of them.</summary>
    private const int EagerPorts = 3;

    private readonly Backoff _afterDrop = Between(0.02, 0.4);
    private readonly Backoff _eager = Between(0.1, 1);
    private readonly Backoff _patient = Between(2, 15);
    private readonly Backoff _afterTakenPort = Between(0.02, 1);

    /// <summary>Slow, because relays ban addresses whose logins keep failing.</summary>
    private readonly Backoff _afterRefusal = Between(2, 60);

    public void Reset()
    {
        _afterDrop.Reset();
        ForgetFailures();
    }

    /// <param name="registeredFor">Null if the attempt never got that far.</param>
    public TimeSpan After(FailureKind kind, TimeSpan? registeredFor)
    {
        if (registeredFor is not null)
            ForgetFailures();
        if (registeredFor >= StableRun)
            _afterDrop.Reset();
        var pause = kind switch
        {
            _ when registeredFor is not null => _afterDrop.Next(),
            FailureKind.Unreachable or FailureKind.Silent => _eager.Count < EagerFailures ? _eager.Next() : _patient.Next(),
            FailureKind.PortRefused when _afterRefusal.Count < EagerPorts => AfterTakenPort(),
            _ => _afterRefusal.Next(),
        };

        // Jitter keeps a fleet from returning to a restarted relay in step.
        return pause * (1 - (Random.Shared.NextDouble() / 2));
    }

    private static Backoff Between(double firstSeconds, double longestSeconds) =>
        new(TimeSpan.FromSeconds(firstSeconds), TimeSpan.FromSeconds(longestSeconds));

    /// <summary>It took a login too, so it counts as a refusal.</summary>
    private TimeSpan AfterTakenPort()
    {
        _afterRefusal.Next();
        return _afterTakenPort.Next();
    }

    private void ForgetFailures() => Array.ForEach([_eager, _patient, _afterTakenPort, _afterRefusal], pauses => pauses.Reset());
}
