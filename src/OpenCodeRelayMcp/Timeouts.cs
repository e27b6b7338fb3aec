using OpenCode.Client;

namespace OpenCodeRelayMcp;

/// <summary>How long the server waits, wherever that decides what a caller is told. Each has a variable.</summary>
internal sealed record Timeouts
{
    private const int LeastMs = 100;
    private const int MostMs = 3_600_000;

    /// <summary>How long a machine may answer nothing at all, during a call, before it is taken to be asleep.</summary>
    public TimeSpan Silence { get; init; } = Link.UsualPatience;

    /// <summary>The same, for the first sign of life in a check of its health.</summary>
    public TimeSpan HealthCheck { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How long a listing waits for a first sign of life, before it leaves the check to the background.</summary>
    public TimeSpan ListingSilence { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How long a listing waits for one instance that is awake.</summary>
    public TimeSpan Listing { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>
    /// How long a call may take to read or to deliver, and how long it waits out a cut. A launcher needs 20 s to notice
    /// a silent link, and common clients give up on a call at 60 s.
    /// </summary>
    public TimeSpan Call { get; init; } = TimeSpan.FromSeconds(45);

    /// <summary>How long an accepted prompt is given to start, however short the wait.</summary>
    public TimeSpan Start { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How much longer it is given if it has files. OpenCode shrinks a large picture before it stores the prompt.</summary>
    public TimeSpan Prepare { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>How long an idle session's last reply is given to close. OpenCode 1 reports idle first, and then runs git.</summary>
    public TimeSpan Close { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long a prompt that cannot be sent again is waited for, in case it did arrive.</summary>
    public TimeSpan Doubt { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The longest pause in progress. Clients restart their timeout at each notification, and some wait only 10 s.</summary>
    public TimeSpan Progress { get; init; } = TimeSpan.FromSeconds(5);

    public static Timeouts Read(SettingsReader reader)
    {
        var usual = new Timeouts();
        return new()
        {
            Silence = Milliseconds("SILENCE_TIMEOUT_MS") ?? usual.Silence,
            HealthCheck = reader.Milliseconds("HEALTH_CHECK_TIMEOUT_MS", 50, 60_000) ?? usual.HealthCheck,
            ListingSilence = Milliseconds("LISTING_SILENCE_MS") ?? usual.ListingSilence,
            Listing = Milliseconds("LISTING_TIMEOUT_MS") ?? usual.Listing,
            Call = Milliseconds("CALL_TIMEOUT_MS") ?? usual.Call,
            Start = Milliseconds("START_TIMEOUT_MS") ?? usual.Start,
            Prepare = Milliseconds("PREPARE_TIMEOUT_MS") ?? usual.Prepare,
            Close = Milliseconds("CLOSE_TIMEOUT_MS") ?? usual.Close,
            Doubt = Milliseconds("DOUBT_TIMEOUT_MS") ?? usual.Doubt,
            Progress = Milliseconds("PROGRESS_INTERVAL_MS") ?? usual.Progress,
        };

        TimeSpan? Milliseconds(string name) => reader.Milliseconds(name, LeastMs, MostMs);
    }
}
