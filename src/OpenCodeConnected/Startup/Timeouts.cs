using System.Globalization;

namespace OpenCodeConnected.Startup;

/// <param name="Silence">How long the relay may take to answer before the tunnel is replaced.</param>
/// <param name="Rescan">How often the projects, and who OpenCode says it is, are read again, and garbage is collected.</param>
internal sealed record Timeouts(TimeSpan Silence, TimeSpan Rescan)
{
    private const int LeastMs = 100;
    private const int MostMs = 3_600_000;

    public static Timeouts Default { get; } = new(Silence: TimeSpan.FromSeconds(10), Rescan: TimeSpan.FromSeconds(10));

    /// <param name="errors">Gets a sentence for each bad value.</param>
    public static Timeouts Read(Func<string, string?> variable, List<string> errors)
    {
        return new(Milliseconds("SILENCE_TIMEOUT_MS") ?? Default.Silence, Milliseconds("RESCAN_INTERVAL_MS") ?? Default.Rescan);

        TimeSpan? Milliseconds(string name)
        {
            if (variable(name) is not { } text)
                return null;
            if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value is >= LeastMs and <= MostMs)
                return TimeSpan.FromMilliseconds(value);
            errors.Add($"{name} is not a whole number from {LeastMs} to {MostMs}. Give it in milliseconds, or unset it.");
            return null;
        }
    }
}
