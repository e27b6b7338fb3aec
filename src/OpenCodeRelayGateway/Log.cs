namespace OpenCodeRelayGateway;

/// <summary>On stderr. Nothing that a stranger does is logged, so that none can fill a disk.</summary>
internal static class Log
{
    private const int LongestLine = 2000;

    public static void Line(string text) => StandardStreams.Error.WriteLine($"{DateTime.UtcNow:s}Z {text.OneLine(LongestLine)}");

    /// <summary>Without its message, which might quote a request.</summary>
    public static void Defect(Exception defect) => Line($"failed inside: {defect.GetType().Name} {defect.StackTrace}");
}
