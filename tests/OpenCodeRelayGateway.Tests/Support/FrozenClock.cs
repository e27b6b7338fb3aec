namespace OpenCodeRelayGateway.Tests;

/// <summary>The date that libfaketime shows a program. It stands still until it is moved; timers run as usual.</summary>
public sealed class FrozenClock : IDisposable
{
    private static readonly string Library = Command.Run("sh", "-c", Faketime.Script, "+0", "printenv", "LD_PRELOAD").Trim();

    private readonly TempFolder _folder = new();

    public FrozenClock() => Advance(TimeSpan.Zero);

    public DateTime Now { get; private set; } = new(2030, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public Variables Settings => new()
    {
        ["LD_PRELOAD"] = Library,
        ["TZ"] = "UTC",
        ["FAKETIME_TIMESTAMP_FILE"] = _folder.PathOf("now"),
        ["FAKETIME_NO_CACHE"] = "1",
        ["FAKETIME_DISABLE_SHM"] = "1",
        ["FAKETIME_DONT_FAKE_MONOTONIC"] = "1",
        ["FAKETIME_FORCE_MONOTONIC_FIX"] = "0",
        ["NO_FAKE_STAT"] = "1",
    };

    public void Advance(TimeSpan by)
    {
        Now += by;
        File.Move(_folder.Write("next", $"{Now:yyyy-MM-dd HH:mm:ss}\n"), _folder.PathOf("now"), overwrite: true);
    }

    public void Dispose() => _folder.Dispose();
}
