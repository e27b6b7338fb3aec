namespace OpenCodeRelayMcp.Wording;

internal static class Words
{
    public static string Span(TimeSpan span) => span.TotalSeconds switch
    {
        < 90 => $"{Math.Max(0, span.TotalSeconds):0} s",
        < 90 * 60 => $"{span.TotalMinutes:0} min",
        < 48 * 3600 => $"{span.TotalHours:0} h",
        _ => $"{span.TotalDays:0} days",
    };

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string Bytes(long count) => count == 1 ? "1 byte" : $"{count:N0} bytes";

    public static string List(IEnumerable<string> items, int most = 10)
    {
        var all = items.ToList();
        var shown = string.Join(", ", all.Take(most).Select(item => item.OneLine()));
        return all.Count > most ? $"{shown} and {all.Count - most} more" : shown;
    }
}
