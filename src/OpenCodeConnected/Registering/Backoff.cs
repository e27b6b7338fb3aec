namespace OpenCodeConnected.Registering;

/// <summary>How long to wait before the next attempt.</summary>
internal sealed class Backoff
{
    public static readonly TimeSpan StableRun = TimeSpan.FromSeconds(30);

    /// <summary>So many failures to reach the relay are retried within a second each, since most outages are short.</summary>
    private const int EagerFailures = 30;

    /// <summary>After so many ports in a row, the relay is refusing all of them.</summary>
    private const int EagerPorts = 3;

    private int _drops, _failures, _refusals;

    public void Reset() => (_drops, _failures, _refusals) = (0, 0, 0);

    /// <param name="registeredFor">Null if the attempt never got that far.</param>
    public TimeSpan After(FailureKind kind, TimeSpan? registeredFor)
    {
        if (registeredFor is not null)
        {
            _failures = 0;
            _refusals = 0;
        }

        if (registeredFor >= StableRun)
            _drops = 0;
        var seconds = kind switch
        {
            _ when registeredFor is not null => Doubling(0.02, _drops++, cap: 0.4),
            FailureKind.Unreachable or FailureKind.Silent when _failures < EagerFailures => Doubling(0.1, _failures++, cap: 1),
            FailureKind.Unreachable or FailureKind.Silent => Doubling(2, _failures++ - EagerFailures, cap: 15),
            FailureKind.PortRefused when _refusals < EagerPorts => Doubling(0.02, _refusals++, cap: 1),
            // Slowly, because relays ban addresses whose logins keep failing.
            _ => Doubling(2, _refusals++, cap: 60),
        };
        // Jitter keeps a fleet from returning to a restarted relay in step.
        return TimeSpan.FromSeconds(seconds * (1 - (Random.Shared.NextDouble() / 2)));
    }

    private static double Doubling(double first, int times, double cap) => Math.Min(first * Math.Pow(2, times), cap);
}
