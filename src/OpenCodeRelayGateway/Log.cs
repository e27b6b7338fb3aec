using System.Collections.Concurrent;

namespace OpenCodeRelayGateway;

/// <summary>On stderr. Nothing that a stranger does is logged, so that none can fill a disk.</summary>
internal static class Log
{
    private const int LongestLine = 2000;

    private static readonly ConcurrentDictionary<string, bool> KnownDefects = new();

    public static void Line(string text) => PassOn($"{DateTime.UtcNow:s}Z {text.OneLine(LongestLine)}");

    /// <summary>Once, since a stranger might be able to repeat it. Its message is left out, since that might quote a request.</summary>
    public static void Defect(Exception defect)
    {
        var line = $"failed inside: {defect.GetType().Name} {defect.StackTrace}".OneLine(LongestLine);
        if (KnownDefects.TryAdd(line, true))
            Line(line);
    }

    public static void PassOn(string line)
    {
        try
        {
            StandardStreams.Error.WriteLine(line.Visible());
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A full disk or a closed terminal must stop neither a call nor a revocation.
        }
    }
}
