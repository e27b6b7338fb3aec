namespace OpenCodeConnected.Commands;

internal static class Age
{
    public static string Of(DateTimeOffset? time) => (DateTimeOffset.UtcNow - time) switch
    {
        null => "some time",
        { TotalMinutes: < 1 } age => $"{Math.Max(0, (int)age.TotalSeconds)} s",
        { TotalHours: < 1 } age => $"{age.Minutes} min",
        { TotalDays: < 2 } age => $"{(int)age.TotalHours} h",
        { } age => $"{age.Days} days",
    };
}
